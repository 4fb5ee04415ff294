#pragma once

#include <nuboltz/eos/eos_data.hpp>

namespace nuboltz {

/// Whether the axes are even in log density, log temperature and Ye, as the format's readers
/// assume.
bool has_even_axes(const EosData& data);

/// Writes the format of stellarcollapse.org, on one rank. Composition that is not known is left
/// out. Throws InputError for uneven axes, and Error if the file cannot be written.
void write_stellarcollapse(const EosData& data, const std::string& path);

}  // namespace nuboltz
