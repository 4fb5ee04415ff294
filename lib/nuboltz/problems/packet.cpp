#include <nuboltz/problems/problem.hpp>

namespace nuboltz {
namespace {

enum class PacketFlow { slab, sphere, shock };

/// The paper's studies of conservation: one bin of neutrinos flies inwards through moving matter in
/// flat space, without collisions.
class Packet : public Setup {
 public:
  explicit Packet(ProblemOptions& options)
      : unit_(options.unit_length()),
        duration_unit_(options.unit_time()),
        flow_(options.plain().choice_or_first<PacketFlow>(
            {"-packet_flow", "",
             "A Gaussian velocity in a slab or a sphere, or a sphere with infall beyond a shock"},
            {{"slab", PacketFlow::slab},
             {"sphere", PacketFlow::sphere},
             {"shock", PacketFlow::shock}})),
        speed_(options.plain().real({"-packet_speed", "c", "The matter's highest"}, {0, 0.9}, 0.2)),
        spread_(options.plain().real(
            {"-packet_spread", "MeV", "The width of a Gaussian spectrum; 0 fills one bin"},
            non_negative, 0)) {}

  [[nodiscard]] std::string description() const override { return "packet in moving matter"; }
  [[nodiscard]] std::optional<double> duration() const override {
    return (flow_ == PacketFlow::shock ? 19 : 20) * duration_unit_;
  }
  [[nodiscard]] Layout layout() const override {
    const bool is_slab = flow_ == PacketFlow::slab;
    return line_layout(
        is_slab ? Coordinates::cartesian : Coordinates::spherical,
        uniform_faces(is_slab ? -20 * unit_ : 0, 20 * unit_, 256),
        energy_faces(flow_ == PacketFlow::shock ? EnergySpacing::nulib : EnergySpacing::uniform, 0,
                     300, 20),
        20);
  }

  [[nodiscard]] Background background(const PhaseSpace& space) const override {
    Background background = empty_background(space);
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      const double place =
          midpoint(space.mesh.geometry().faces(0), space.mesh.index(cell)[0]) / unit_;
      background.frames[cell].velocity[0] = flow_ == PacketFlow::shock
                                                ? (place < 8 ? 0 : -speed_)
                                                : speed_ * std::exp(-place * place / 16);
    }
    return background;
  }

  bool set_initial_f(const PhaseSpace& space, double* f) const override {
    constexpr double source_energy = 75;
    const MomentumGrid& momentum = space.momentum;
    std::vector<double> spectrum(momentum.energy.size());
    spectrum[locate(momentum.energy.faces(), source_energy)] = 1;
    if (spread_ > 0) {
      spectrum = bin_means(momentum.energy, [&](double energy) {
        return std::exp(-std::pow((energy - source_energy) / spread_, 2));
      });
    }
    const Index source = locate(space.mesh.geometry().faces(0), 10 * unit_);
    const Index first_bin =
        (momentum.directions.size() - momentum.directions.phi_bins()) * momentum.groups();
    for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
      for (Index bin = first_bin;
           bin < space.bins_per_cell() && space.mesh.index(cell)[0] == source; ++bin) {
        f[cell * space.bins_per_cell() + bin] = spectrum[bin % momentum.energy.size()];
      }
    }
    return true;
  }

 private:
  double unit_;
  double duration_unit_;
  PacketFlow flow_;
  double speed_;
  double spread_;  ///< [MeV]
};

}  // namespace

std::unique_ptr<Setup> packet(ProblemOptions& options) { return std::make_unique<Packet>(options); }

}  // namespace nuboltz
