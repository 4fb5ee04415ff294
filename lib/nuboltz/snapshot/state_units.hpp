#pragma once

#include <nuboltz/snapshot/state_names.hpp>

namespace nuboltz {

/// What turns the numbers of a dataset into values of the expected unit.
struct Conversion {
  double packing_factor = 1;  ///< netCDF's scale_factor and add_offset.
  double packing_offset = 0;
  double logarithm_base = 0;  ///< 0 unless the numbers are logarithms.
  double factor = 1;
  std::vector<double> gap_marks{};  ///< Numbers that stand for a missing value.
  bool has_unit = false;            ///< Whether the file states one.

  [[nodiscard]] double operator()(double number) const {
    const double unpacked =
        packing_offset == 0 ? number * packing_factor : number * packing_factor + packing_offset;
    return factor * (logarithm_base > 0 ? std::pow(logarithm_base, unpacked) : unpacked);
  }
};

/// Takes the unit from the dataset's name and attributes, or else from those of its group or of the
/// root. Throws InputError for one that is unknown, unfit or contradicted.
Conversion conversion_of(const hdf5::Reader& file, const StoredName& stored,
                         const std::string& expected_unit, const Units& units, Remarks& remarks);

}  // namespace nuboltz
