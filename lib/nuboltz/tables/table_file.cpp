#include <algorithm>
#include <ctime>
#include <nuboltz/files/output_folder.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/tables/table_file.hpp>

namespace nuboltz {
namespace {

/// yyyymmdd plus the fraction of the day, in universal time.
double table_timestamp() {
  constexpr std::time_t day = 86400;  // [s]
  const std::time_t now = std::time(nullptr);
  std::tm date{};
  gmtime_r(&now, &date);
  return (date.tm_year + 1900) * 10000 + (date.tm_mon + 1) * 100 + date.tm_mday +
         static_cast<double>(now % day) / day;
}

void add_table_counts(const std::string& path, const std::map<std::string, Index>& counts) {
  const hdf5::Quiet quiet;
  hdf5::Id file(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT));
  bool is_written = true;
  for (const auto& [name, count] : counts) {
    const int value = static_cast<int>(count);
    const hdf5::Id dataset(H5Dcreate2(file, name.c_str(), H5T_STD_I32LE, hdf5::make_space({1}),
                                      H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    is_written =
        is_written && H5Dwrite(dataset, H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, &value) >= 0;
  }
  if (!is_written || !file.close()) {
    throw Error(path, ": cannot be written (", hdf5::last_error(), ")");
  }
  hdf5::Writer writer(path, MPI_COMM_SELF);
  for (const auto& [name, count] : counts) {
    writer.set_attribute(name, "units", "1");
  }
  writer.close();
}

}  // namespace

double read_single_number(const hdf5::Reader& file, const std::string& dataset,
                          const Range& range) {
  if (!file.shape(dataset).empty()) {
    file.require_shape(dataset, {1}, "one number");
  }
  return file.read(dataset, range).front();
}

std::vector<double> read_table_axis(const hdf5::Reader& file, const std::string& dataset,
                                    const Range& range) {
  const hdf5::Shape shape = file.shape(dataset);
  if (shape.size() > 1 || shape == hdf5::Shape{0}) {
    throw InputError(file.place(dataset), " has the shape ", hdf5::shape_text(shape),
                     ", expected a row of points");
  }
  std::vector<double> points = file.read(dataset, range);
  const auto before = std::ranges::adjacent_find(points, std::greater_equal());
  if (before != points.end()) {
    throw InputError(file.place(dataset), "[", before - points.begin() + 1, "] is ",
                     exact_text(before[1]), " after ", exact_text(*before),
                     ", expected increasing values");
  }
  return points;
}

void require_eos_memory(const std::string& source, const hdf5::Shape& shape) {
  double bytes = 30 * sizeof(double);  // The fields as they are read, and their next form.
  for (const Index extent : shape) {
    bytes *= static_cast<double>(extent);
  }
  if (bytes > process_memory()) {
    throw InputError(source, ": a table of ", joined(shape, " x "), " nodes needs ",
                     rounded_text(bytes / 1e9, 3), " GB, more than the memory of ",
                     rounded_text(process_memory() / 1e9, 3), " GB");
  }
}

void require_hot_table(const std::string& source, Index temperatures, Index electron_fractions) {
  if (temperatures < 2) {
    throw InputError(source, ": is a cold table, or one at a single temperature; expected one ",
                     "in density, temperature and electron fraction");
  }
  if (electron_fractions < 2) {
    throw InputError(source, ": has a single electron fraction, as in beta equilibrium; expected ",
                     "a table in density, temperature and electron fraction");
  }
}

void write_table_file(const std::string& path, const std::map<std::string, Index>& counts,
                      const std::function<void(hdf5::Writer&)>& write) {
  write_atomically(MPI_COMM_SELF, path, [&](const std::string& partial) {
    hdf5::Writer file(partial);
    write(file);
    file.add("/timestamp", std::array{table_timestamp()}, "yyyymmdd");
    file.close();
    add_table_counts(partial, counts);
  });
}

}  // namespace nuboltz
