#pragma once

#include <nuboltz/background/background.hpp>
#include <nuboltz/mesh/phase_space.hpp>
#include <nuboltz/microphysics/cell_rates.hpp>
#include <nuboltz/momentum/moments.hpp>

namespace nuboltz {

/// A further dataset, with the same number of values for each own cell.
struct CellField {
  std::string path;
  std::string units;
  std::vector<Index> trailing;  ///< Its shape after the mesh's.
  std::vector<double> values;
  std::string names{};  ///< Those of a cell's values, between commas; may be empty.
};

/// A further dataset with one axis, which is the same on all ranks.
struct WholeField {
  std::string path;
  std::string units;
  std::vector<double> values;
  std::string names{};  ///< Those of the values, between commas; may be empty.
};

/// A moment of a run, on a rank's own cells.
struct Snapshot {
  const PhaseSpace& space;
  const Background& background;
  const double* f;                 ///< Or the conserved moments, if the space holds those.
  std::vector<double> luminosity;  ///< [cell][species] in erg/s; only in spherical symmetry.
  double time;
  Index step;
  std::span<const CellRates> rates{};  ///< Only if they follow from the matter.
  std::vector<CellField> extras{};
  std::vector<WholeField> whole_extras{};
  bool keeps_f = true;
};

/// The mesh's axes, slowest first, and then the trailing ones.
std::vector<Index> with_mesh_axes(const CellIndex& mesh_axes, Index dimension,
                                  std::vector<Index> trailing);

/// The moments of a field on these frames, as [cell][species].
std::vector<Moments> moments_of(const PhaseSpace& space, const std::vector<Frame>& frames,
                                const double* f);

/// Writes a state file. The path holds either the whole new file or what it held before.
/// Returns words that name the first value in it that is not finite, with its dataset and cell;
/// none if all are. Collective.
std::string write_state(const std::string& path, const Snapshot& snapshot);

}  // namespace nuboltz
