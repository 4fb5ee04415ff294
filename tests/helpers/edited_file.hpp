#pragma once

#include <helpers/files.hpp>

namespace nuboltz::test {

/// An HDF5 file that is changed in ways that UserFile cannot write. Each call replaces what has
/// that name.
class EditedFile {
 public:
  explicit EditedFile(const std::string& path);

  [[nodiscard]] hid_t id() const { return file_; }

  void remove(const std::string& path) const;
  void move(const std::string& from, const std::string& to) const;

  /// A dataset without values is only declared.
  void put(const std::string& path, const Dataset& data, hid_t type = H5T_IEEE_F64LE,
           hid_t layout = H5P_DEFAULT) const;
  void put_virtual(const std::string& path, const hdf5::Shape& shape, const std::string& file,
                   const std::string& source) const;

  /// A soft link, or with a file an external one.
  void link(const std::string& path, const std::string& target, const std::string& file = "") const;

  void set(const std::string& object, const std::string& name, const std::string& words) const;
  void set(const std::string& object, const std::string& name, const Dataset& numbers,
           hid_t type = H5T_IEEE_F64LE) const;

 private:
  hdf5::Quiet quiet_;
  hdf5::Id file_;
  hdf5::Id with_groups_;
};

}  // namespace nuboltz::test
