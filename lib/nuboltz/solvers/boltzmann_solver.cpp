#include <nuboltz/background/frame_settling.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/setup/blockwise.hpp>
#include <nuboltz/solvers/boltzmann_solver.hpp>
#include <nuboltz/solvers/choice_warnings.hpp>

namespace nuboltz {
namespace {

bool is_isotropic(const PhaseSpace& space, const double* f) {
  const Index groups = space.momentum.groups();
  for (Index first = 0; first < space.own_size(); first += space.bins_per_cell()) {
    if (!std::equal(f + first + groups, f + first + space.bins_per_cell(), f + first)) {
      return false;
    }
  }
  return true;
}

}  // namespace

bool BoltzmannSolver::take_setup(const Setup& setup, double* f) {
  const Index each = comoving_rows * space_.momentum.groups();
  bool is_set = false;
  failing_together(space_.mesh.comm(), [&] {
    equation_.hold(held_bins_on(setup, space_));
    is_set = set_initial_f_on(setup, space_, f);
    const bool is_radial = space_.momentum.directions.is_radial();
    if (is_radial && !setup.layout().has_radial_directions &&
        (!equation_.held().empty() || (is_set && !is_isotropic(space_, f)))) {
      throw InputError("-radial_directions: the set-up gives its f about a mesh axis");
    }
    if (is_set) {
      return;
    }
    std::vector<double> comoving(space_.mesh.own_cells() * each);
    is_set = set_initial_moments_on(setup, space_, comoving.data());
    for (Index cell = 0; cell < space_.mesh.own_cells() && is_set; ++cell) {
      if (is_radial) {
        turn_fluxes(transposed(radial_axes(position_of(space_.mesh, cell))),
                    space_.momentum.groups(), &comoving[cell * each]);
      }
      unmatched_ += static_cast<double>(fill_from_moments(space_.momentum, &comoving[cell * each],
                                                          f + cell * space_.bins_per_cell()));
    }
  });
  return is_set;
}

SolverDescription BoltzmannSolver::description() {
  const DirectionGrid& directions = space_.momentum.directions;
  SolverDescription lines = EquationSolver::description();
  lines.directions = text(directions.theta_bins(), " x ", directions.phi_bins(), " directions",
                          directions.is_radial() ? " about the radius" : "");
  if (space_.momentum.energy.is_massive()) {
    lines.directions += text("; the energies are the momenta of particles of ",
                             space_.momentum.energy.particle_mass(), " MeV");
  }
  return lines;
}

std::vector<std::string> BoltzmannSolver::choice_warnings(double path) {
  std::vector<std::string> warnings{reference_axis_warning(space_), ray_effect_warning(equation_)};
  std::erase(warnings, "");
  std::ranges::move(EquationSolver::choice_warnings(path), std::back_inserter(warnings));
  return warnings;
}

std::string BoltzmannSolver::closing_text() {
  std::string words;
  const auto [least, most] = f_range_;
  if (least < -1e-10 || most > 1 + 1e-10) {
    words += text(
        "\nWarning: f has left [0, 1], reaching from ", least, " to ", most, ". Only the default ",
        "tableau, rotation coefficients and open ends of the energy grid keep its bounds");
  }
  return words + EquationSolver::closing_text();
}

}  // namespace nuboltz
