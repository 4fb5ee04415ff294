#pragma once

#include <helpers/programs.hpp>

namespace nuboltz::test {

/// Linear between increasing positions, which must enclose the place.
double interpolated(const std::vector<double>& positions, const std::vector<double>& values,
                    double place);

/// One species' values from an array [cell][species].
std::vector<double> of_species(const std::vector<double>& values, Index species, Index count);

/// The means over directions of f and of f cos(theta), per cell, for a run with one group.
struct GreyMoments {
  explicit GreyMoments(const FinishedRun& run);

  std::vector<double> faces;
  std::vector<double> mean;  ///< J
  std::vector<double> flux;  ///< H
};

/// The rows of a CSV file, each by column name. Lines that start with # are left out.
std::vector<std::map<std::string, std::string>> read_csv(const std::string& path);

}  // namespace nuboltz::test
