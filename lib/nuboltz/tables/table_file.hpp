#pragma once

#include <functional>
#include <map>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/files/hdf5_writer.hpp>

// What the HDF5 tables of other codes have in common.

namespace nuboltz {

/// Reads a number from a scalar, or from an array of one.
double read_single_number(const hdf5::Reader& file, const std::string& dataset, const Range& range);

/// The increasing points of an axis. There may be just one.
std::vector<double> read_table_axis(const hdf5::Reader& file, const std::string& dataset,
                                    const Range& range);

/// Refuses a grid on which an equation of state would not fit into the memory.
void require_eos_memory(const std::string& source, const hdf5::Shape& shape);

/// Refuses a table that has fewer than two temperatures above 0, or just one Ye.
void require_hot_table(const std::string& source, Index temperatures, Index electron_fractions);

/// Has `write` fill a new file, adds the counts as integers of the shape (1) and a /timestamp, and
/// only then gives the file its name. Call it on one rank only. Throws Error.
void write_table_file(const std::string& path, const std::map<std::string, Index>& counts,
                      const std::function<void(hdf5::Writer&)>& write);

}  // namespace nuboltz
