#pragma once

#include <nuboltz/support/units.hpp>
#include <string>

namespace nuboltz {

/// Rewrites the folder's lightcurve.txt, for SNEWPY's Analytic3Species, from its history.csv.
/// It writes nothing in geometric units, or if there are no rows with luminosities.
///
/// A species that is absent, or not leaving, has no luminosity and a valid stand-in for a spectrum.
/// A row replaces earlier ones that do not precede it in time. Not collective: for one rank.
/// Throws Error if the file cannot be written.
void write_lightcurve(const std::string& folder, const Units& units);

}  // namespace nuboltz
