#pragma once

#include <helpers/files.hpp>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/microphysics/nulib_table.hpp>

namespace nuboltz::test {

/// The rates of the synthetic table. They have about the size of real ones, differ between all
/// species, and take the forms that interpolation reproduces exactly.
namespace synthetic {

double potential(const MatterState& matter);  ///< Of nu_e [MeV].
double absorption(const MatterState& matter, Index species, double energy);
double scattering(const MatterState& matter, Index species, double energy);
double delta(const MatterState& matter, Index species, double energy);

/// Phi of degree 0 or 1 for scattering to a lower energy.
double downward(double temperature, double eta, Index species, Index degree, double before,
                double after);

/// Phi of degree 0 or 1 for a species, one of `count`, and its antiparticle.
double annihilation(double temperature, double eta, Index species, Index count, Index degree,
                    double own, double partner);

}  // namespace synthetic

/// By default the axes are uneven, and no two have the same length.
struct SyntheticLayout {
  Index species = 3;
  Faces energy_faces{0, 2, 4, 7, 12, 20, 32, 50, 80, 130, 200};
  std::vector<double> densities{1e5, 1e7, 3e8, 1e10, 1e11, 5e12, 1e14, 2e15};
  std::vector<double> temperatures{0.1, 0.7, 3, 12, 60};
  std::vector<double> electron_fractions{0.02, 0.6};
  std::vector<double> kernel_temperatures{0.1, 2, 9, 60};
  std::vector<double> kernel_etas{0.1, 0.5, 1, 4, 15, 40, 100};
  bool has_delta = true;
  bool has_inelastic = true;
  bool has_pairs = true;
};

NulibTable synthetic_table(const SyntheticLayout& layout = {});

/// The state at one of a table's opacity nodes.
MatterState node_state(const NulibTable& table, Index node);

/// A table's datasets, to change or to write: nulib_file(synthetic_table()).write(path).
UserFile nulib_file(const NulibTable& table);

}  // namespace nuboltz::test
