#pragma once

#include <nuboltz/snapshot/state_units.hpp>

namespace nuboltz {

/// The axes that an input should have.
struct ExpectedAxes {
  hdf5::Shape mesh;        ///< Slowest first.
  hdf5::Shape trailing{};  ///< What each cell holds.
  std::string meaning{};   ///< Of the trailing axes: ", species, energy".
};

/// An input as a file stores it, seen with the axes and the unit that a state file should give it.
///
/// The file may have more or fewer axes of length 1. It may hold one number for all, or the values
/// of one cell for all cells. In one dimension a vector may be just its first component.
class StateDataset {
 public:
  StateDataset(const hdf5::Reader& file, std::string path, std::string unit, Conversion conversion);

  [[nodiscard]] std::string place() const { return file_->place(path_); }
  [[nodiscard]] const hdf5::Shape& shape() const { return shape_; }
  [[nodiscard]] bool has_unit() const { return conversion_.has_unit; }
  [[nodiscard]] bool is_one_number() const;

  /// A box of the expected axes. Throws InputError for a shape or a value that does not fit.
  /// A `mask` has one value for each cell of the box. Where that is 1, the file may hold anything,
  /// and the result is 0 or 1.
  [[nodiscard]] std::vector<double> read(const ExpectedAxes& axes, const hdf5::Slab& slab,
                                         const Range& range,
                                         std::span<const double> mask = {}) const;

  /// The values may lie in any range, and be NaN.
  [[nodiscard]] std::vector<double> read_unchecked(const ExpectedAxes& axes,
                                                   const hdf5::Slab& slab) const;

 private:
  /// For a file that has the expected axes from `first` up to `end`, and is uniform in the others.
  [[nodiscard]] std::vector<double> read_axes(const hdf5::Shape& expected, const hdf5::Slab& slab,
                                              std::size_t first, std::size_t end) const;
  [[nodiscard]] std::vector<double> as_first_components(const ExpectedAxes& axes,
                                                        std::vector<double> values) const;
  [[noreturn]] void refuse_shape(const ExpectedAxes& axes) const;

  const hdf5::Reader* file_;
  std::string path_;
  std::string unit_;
  Conversion conversion_;
  hdf5::Shape shape_;
};

/// The shape without its axes of length 1.
hdf5::Shape squeezed(hdf5::Shape shape);

}  // namespace nuboltz
