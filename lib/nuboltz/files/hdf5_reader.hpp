#pragma once

#include <nuboltz/files/hdf5.hpp>
#include <nuboltz/support/range.hpp>
#include <optional>

namespace nuboltz::hdf5 {

/// Reads a user's HDF5 file on one rank. Numbers may have any integer or floating-point type, and
/// strings a fixed or variable length. Every failure is an InputError that names file and object.
class Reader {
 public:
  explicit Reader(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }

  /// "state.h5: /matter/density", to start a message.
  [[nodiscard]] std::string place(const std::string& object) const { return path_ + ": " + object; }

  /// The paths of all datasets.
  [[nodiscard]] const std::vector<std::string>& datasets() const { return datasets_; }
  [[nodiscard]] bool has(const std::string& dataset) const;
  [[nodiscard]] Shape shape(const std::string& dataset) const;

  /// `meaning` names the axes, for the message.
  void require_shape(const std::string& dataset, const Shape& expected,
                     const std::string& meaning) const;

  /// Every value must lie in the range.
  [[nodiscard]] std::vector<double> read(const std::string& dataset, const Slab& slab,
                                         const Range& range) const;
  [[nodiscard]] std::vector<double> read(const std::string& dataset, const Range& range) const;

  /// The values may be any, also NaN.
  [[nodiscard]] std::vector<double> read_unchecked(const std::string& dataset,
                                                   const Slab& slab) const;

  [[nodiscard]] std::optional<std::string> text_attribute(const std::string& object,
                                                          const std::string& name) const;
  [[nodiscard]] std::optional<double> number_attribute(const std::string& object,
                                                       const std::string& name) const;

 private:
  [[nodiscard]] Id open_dataset(const std::string& dataset) const;
  [[nodiscard]] Id open_attribute(const std::string& object, const std::string& name) const;

  std::string path_;
  Id file_;
  std::vector<std::string> datasets_;
};

/// The position in the dataset of one of a slab's values: "[12, 0, 3]".
std::string position_text(const Slab& slab, Index value);

}  // namespace nuboltz::hdf5
