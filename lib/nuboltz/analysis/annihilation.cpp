#include <nuboltz/analysis/subject.hpp>
#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <numeric>

// Pairs deposit the four-momentum (Goodman, Dar & Nussinov 1987)
//   Q^a = (2/3) (G_F^2/pi) (C_V^2 + C_A^2) c integral dn dn' eps eps' (1 - n.n')^2 (p + p')^a
// per volume and time, for massless electrons that nothing blocks. As (1 - n.n')^2 is quadratic in
// each direction, the moments of f give the integral.

namespace nuboltz {
namespace {

using Polynomial = std::array<double, quadratic_terms>;

/// One cell's integrals over momentum, in the frame of its bins.
class CellIntegrals {
 public:
  CellIntegrals(const Subject& subject, Index cell)
      : momentum_(subject.space.momentum), f_(subject.field(cell)) {
    if (momentum_.directions.holds_moments()) {
      const MomentFrame frame = subject.space.moment_frame(cell, subject.frame(cell).velocity);
      closure_ = frame.closure;
      primitive_.resize(frame.shape.size());
      recover_moments(frame, f_, primitive_.data());
    }
  }

  /// The integral of dn eps^power P(n) n^a over a species [MeV^power/cm^3].
  [[nodiscard]] Vector4 of(const Polynomial& polynomial, Index species, int power) const {
    const EnergyGrid& grid = momentum_.energy;
    std::vector<double> weights(grid.size());
    for (Index bin = 0; bin < grid.size(); ++bin) {
      weights[bin] =
          constants::state_density * grid.weight(bin) * std::pow(grid.energies()[bin], power);
    }
    const Index first = species * grid.size();
    return primitive_.empty() ? of_bins(polynomial, first, weights)
                              : of_moments(polynomial, first, weights);
  }

  /// The integral of dn' eps' (1 - n.n')^2 over a species, as a polynomial in n.
  [[nodiscard]] Polynomial target(Index species) const {
    Polynomial terms{};
    for (Index c = 0; c < 4; ++c) {
      for (Index b = 0; b <= c; ++b) {
        Polynomial product{};
        product[quadratic_term(b, c)] = 1;
        terms[quadratic_term(b, c)] =
            (b == c ? 1 : 2) * minkowski[b] * minkowski[c] * of(product, species, 1)[0];
      }
    }
    return terms;
  }

 private:
  [[nodiscard]] Vector4 of_bins(const Polynomial& polynomial, Index first,
                                const std::vector<double>& weights) const {
    const DirectionGrid& grid = momentum_.directions;
    std::vector<double> integrals(grid.size());
    expand(polynomial, grid.quadratic_integrals(), grid.size(), integrals.data());
    Vector4 sum{};
    for (Index direction = 0; direction < grid.size(); ++direction) {
      const double* spectrum = f_ + direction * momentum_.groups() + first;
      const double part =
          integrals[direction] * std::inner_product(weights.begin(), weights.end(), spectrum, 0.0);
      for (Index a = 0; a < 4; ++a) {
        sum[a] += part *
                  grid.quadratic_integrals()[quadratic_term(0, a) * grid.size() + direction] /
                  grid.solid_angle(direction);
      }
    }
    return sum;
  }

  [[nodiscard]] Vector4 of_moments(const Polynomial& polynomial, Index first,
                                   const std::vector<double>& weights) const {
    Vector4 sum{};
    with_axes(momentum_.directions.size() - 1, [&]<Index Axes>() {
      const Quadratic<Axes> form(polynomial.data(), 4 * constants::pi);
      for (Index group = first; const double weight : weights) {
        const auto closed = ClosedMoments<double, Axes>::of(closure_, {group++}, primitive_.data(),
                                                            momentum_.groups());
        sum[0] += weight * closed.mean * form.zeroth(closed);
        for (Index a = 1; const double component : form.first(closed)) {
          sum[a++] += weight * closed.mean * component;
        }
      }
    });
    return sum;
  }

  const MomentumGrid& momentum_;
  const double* f_;
  CellClosure closure_;
  std::vector<double> primitive_;  ///< Only if the field holds moments.
};

/// Q^a in the frame of a cell's bins [erg/(cm^3 s)].
Vector4 deposit_in(const Subject& subject, Index cell) {
  const WeakPhysics physics = subject.source.physics();
  const Index count = subject.space.momentum.species;
  const CellIntegrals integrals(subject, cell);
  Vector4 deposit{};
  for (Index species = 0; species < count; ++species) {
    const double vector_coupling = 2 * physics.sin2_weinberg + (species < 2 ? 0.5 : -0.5);
    const double factor =
        2.0 / 3 * physics.strength() * (vector_coupling * vector_coupling + 0.25) *
        multiplicity(species, count) * constants::light_speed * constants::erg_per_mev;
    const Vector4 part = integrals.of(integrals.target(antiparticle(species, count)), species, 2);
    for (Index a = 0; a < 4; ++a) {
      deposit[a] += factor * part[a];
    }
  }
  return deposit;
}

/// Whether light can move away from the origin, which it cannot within a horizon around it.
bool lets_light_out(const Tetrad& tetrad, const Vector3& outward) {
  Vector4 speed{};
  for (Index entry = 0; entry < 12; ++entry) {
    speed[entry % 4] += outward[entry / 4] * tetrad.vectors[1 + entry / 4][entry % 4];
  }
  return speed[0] + std::hypot(speed[1], speed[2], speed[3]) >= 0;
}

}  // namespace

AnnihilationPower add_annihilation(const Subject& subject) {
  constexpr double densest = 1e11;  // [g/cm^3]
  const Mesh& mesh = subject.space.mesh;
  const Matter& matter = subject.snapshot.background.matter;
  const auto heating = subject.add("annihilation/heating", "erg/(cm^3 s)");
  const auto lab_heating = subject.add("annihilation/lab_heating", "erg/(cm^3 s)");
  const auto lab_force = subject.add("annihilation/lab_momentum", "erg/(cm^3 s)", {3});
  const double copies = WholeSpace(mesh.geometry()).copies;
  AnnihilationPower power;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const Frame& frame = subject.frame(cell);
    const Vector4 deposit = deposit_in(subject, cell);
    const auto seen_by = [&](const Vector4& row) {
      return frame.lapse * std::inner_product(row.begin(), row.end(), deposit.begin(), 0.0);
    };
    const Matrix4 boost = boost_to_bins(frame);
    heating[cell] = deposit[0];
    lab_heating[cell] = seen_by(boost[0]);
    std::transform(boost.begin() + 1, boost.end(), &lab_force[3 * cell], seen_by);

    const Tetrad tetrad(frame);
    const Geometry& geometry = mesh.geometry_of(cell);
    const CellIndex& index = mesh.index(cell);
    const Vector3 outward = geometry.radial_position(index).direction;
    if ((matter.contains("density") && matter.at("density")[cell] > densest) ||
        !lets_light_out(tetrad, outward)) {
      continue;
    }
    const double part = copies * subject.volume(cell) * seen_by(tetrad.killing_energy());
    const double cone = std::sqrt(0.5);
    double polar = std::abs(along_polar_axis(geometry.coordinates(), 0, outward)) > cone ? 1 : 0;
    if (geometry.coordinates() == Coordinates::spherical) {  // The share of the cell's band.
      const double north = std::cos(geometry.faces(1)[index[1]]);
      const double south = std::cos(geometry.faces(1)[index[1] + 1]);
      polar =
          1 - (std::clamp(north, -cone, cone) - std::clamp(south, -cone, cone)) / (north - south);
    }
    power = {power.all + part, power.polar + polar * part};
  }
  return reduced_struct(mesh.comm(), power, MPI_SUM);
}

}  // namespace nuboltz
