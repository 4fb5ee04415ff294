#pragma once

#include <hdf5.h>

#include <nuboltz/support/types.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace nuboltz::hdf5 {

/// The extents of an array, slowest axis first.
using Shape = std::vector<Index>;

/// "(384, 3, 80)"
std::string shape_text(const Shape& shape);

/// A box within an array.
struct Slab {
  Shape first;
  Shape count;
};

/// Owns an identifier of any kind. It is negative if the call that made it failed.
class Id {
 public:
  explicit Id(hid_t id = H5I_INVALID_HID) : id_(id) {}
  Id(Id&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Id() { close(); }

  /// Returns false if that fails, as when the last data do not fit on the disk.
  bool close() { return id_ < 0 || H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)) >= 0; }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// Keeps HDF5 from printing its error stack for the length of a scope.
class Quiet {
 public:
  Quiet();
  ~Quiet();
  Quiet(const Quiet&) = delete;
  Quiet& operator=(const Quiet&) = delete;

 private:
  H5E_auto2_t handler_ = nullptr;
  void* context_ = nullptr;
};

/// The innermost cause of the last failure, in HDF5's words.
std::string last_error();

/// Whether it is an integer or floating-point type, with all of its bits within its size.
bool is_number_type(hid_t type);

/// Lets a file be opened on a file system that has no locks, if this HDF5 can.
void do_without_locks(hid_t access);

/// The identifier is negative if that fails.
Id open_for_reading(const std::string& path);

/// Whether the last failure came from a program that has the file open for writing.
bool is_held_by_writer();

/// A space of this shape; a scalar one if it is empty.
Id make_space(const Shape& shape);

/// The dataset's space, with the slab selected.
Id select(hid_t dataset, const Slab& slab);

}  // namespace nuboltz::hdf5
