#pragma once

#include <map>
#include <nuboltz/files/hdf5.hpp>
#include <string>
#include <vector>

namespace nuboltz::test {

/// A new folder that is deleted with this object.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }

  /// Returns the file's path.
  [[nodiscard]] std::string write(const std::string& name, const std::string& contents) const;

 private:
  std::string folder_;
};

std::string contents_of(const std::string& path);

/// A path within the project.
std::string source_file(const std::string& name);

/// A path within $NUBOLTZ_TEST_DATA, or nothing if that is unset.
std::string data_file(const std::string& name);

inline constexpr const char* no_data = "NUBOLTZ_TEST_DATA does not name the folder of public data";

struct Dataset {
  hdf5::Shape shape;
  std::vector<double> values;
};

Dataset filled(const hdf5::Shape& shape, double value);
Dataset row(const std::vector<double>& values);

/// An HDF5 file as a user would write it: no `units` attributes.
struct UserFile {
  std::map<std::string, std::string> attributes;
  std::map<std::string, Dataset> datasets;

  /// `numbers` are further attributes.
  void write(const std::string& path, const std::map<std::string, double>& numbers = {}) const;
};

/// A small sphere of three species with moving matter, gravity and all three opacities.
UserFile small_star(Index cells);

std::vector<double> read_dataset(const std::string& path, const std::string& dataset);

}  // namespace nuboltz::test
