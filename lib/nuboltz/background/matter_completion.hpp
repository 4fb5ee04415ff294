#pragma once

#include <nuboltz/eos/eos_table.hpp>
#include <nuboltz/mesh/phase_space.hpp>

namespace nuboltz {

/// Whether the matter has a density, a temperature and a Ye.
bool has_eos_points(const Matter& matter);

/// Adds the chemical potentials and the composition that the matter of a rank's cells lacks. Light
/// clusters come only with the whole composition.
///
/// Unless `is_strict`, a cell that is too thin, too cold or of too extreme a Ye takes the nearest
/// state; the result is their number. Any other cell outside the EOS throws InputError.
Index complete_matter(const PhaseSpace& space, const Eos& eos, bool is_strict, Matter& matter,
                      bool dissolves_clusters = false);

}  // namespace nuboltz
