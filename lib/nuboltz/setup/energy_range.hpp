#pragma once

#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>

namespace nuboltz {

/// The top of an energy grid that holds the equilibrium spectra of the matter [MeV]: at least
/// default_energy_max, and for dynamic matter what a proto-neutron star needs, as far as the number
/// of bins allows. Collective.
double energy_max_for(const PhaseSpace& space, const Background& background,
                      const MatterSettings& settings);

/// The faces and more above them, whose widths go on growing, up to `top`. Without a number of
/// `bins` in all, it takes as many as that needs.
Faces extended_energy_faces(Faces faces, double top, std::optional<Index> bins);

}  // namespace nuboltz
