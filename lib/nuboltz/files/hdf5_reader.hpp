#pragma once

#include <nuboltz/files/damage_guard.hpp>
#include <nuboltz/files/hdf5_contents.hpp>
#include <nuboltz/support/range.hpp>
#include <optional>

namespace nuboltz::hdf5 {

bool is_hdf5_file(const std::string& path);

/// Reads a user's HDF5 file on one rank. Numbers may have any integer or floating-point type, and
/// strings a fixed or variable length. Links are followed, and the case of an attribute's name does
/// not count. Every failure is an InputError that names file and object.
class Reader {
 public:
  explicit Reader(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }

  /// "state.h5: /matter/density", to start a message.
  [[nodiscard]] std::string place(const std::string& object) const { return path_ + ": " + object; }

  /// The paths of all datasets.
  [[nodiscard]] const std::vector<std::string>& datasets() const { return contents_.datasets; }
  [[nodiscard]] bool has(const std::string& dataset) const;

  /// Throws if the path is a link that leads nowhere.
  void require_unbroken(const std::string& path) const;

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

  /// The number of values in a shape. Throws if they would not fit in the memory.
  [[nodiscard]] std::size_t room_for(const std::string& dataset, const Shape& shape) const;

  [[nodiscard]] std::vector<std::string> attribute_names(const std::string& object) const;
  [[nodiscard]] std::optional<std::string> text_attribute(const std::string& object,
                                                          const std::string& name) const;
  [[nodiscard]] std::optional<double> number_attribute(const std::string& object,
                                                       const std::string& name) const;

  /// NaN if the attribute is anything but one number.
  [[nodiscard]] std::optional<double> unchecked_attribute(const std::string& object,
                                                          const std::string& name) const;

 private:
  /// Lives while HDF5 is called.
  struct Reading {
    explicit Reading(const std::string& place, double values = 0) : guard(place, values) {}
    Quiet quiet;
    DamageGuard guard;
  };

  [[nodiscard]] Id open_dataset(const std::string& dataset) const;
  [[nodiscard]] Id open_attribute(const std::string& object, const std::string& name) const;

  std::string path_;
  Id file_;
  Contents contents_;
};

/// The position in the dataset of one of a slab's values: "[12, 0, 3]".
std::string position_text(const Slab& slab, Index value);

}  // namespace nuboltz::hdf5
