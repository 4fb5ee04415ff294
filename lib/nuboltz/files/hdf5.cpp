#include <algorithm>
#include <array>
#include <cerrno>
#include <nuboltz/files/hdf5.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz::hdf5 {

std::string shape_text(const Shape& shape) { return text("(", joined(shape, ", "), ")"); }

Quiet::Quiet() {
  H5Eget_auto2(H5E_DEFAULT, &handler_, &context_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Quiet::~Quiet() { H5Eset_auto2(H5E_DEFAULT, handler_, context_); }

std::string last_error() {
  std::string message = "unknown cause";
  H5Ewalk2(
      H5E_DEFAULT, H5E_WALK_DOWNWARD,
      [](unsigned /*depth*/, const H5E_error2_t* error, void* kept) {
        *static_cast<std::string*>(kept) = error->desc != nullptr ? error->desc : "";
        return herr_t{0};
      },
      &message);
  std::erase(message, '\n');
  return message;
}

bool is_number_type(hid_t type) {
  constexpr std::size_t widest = 16;
  const H5T_class_t kind = H5Tget_class(type);
  const std::size_t size = H5Tget_size(type);
  if ((kind != H5T_INTEGER && kind != H5T_FLOAT) || size > widest || H5Tget_precision(type) == 0 ||
      H5Tget_precision(type) + H5Tget_offset(type) > 8 * size) {
    return false;
  }
  std::size_t sign = 0;
  std::array<std::size_t, 2> exponent{};
  std::array<std::size_t, 2> mantissa{};
  return kind == H5T_INTEGER ||
         (H5Tget_fields(type, &sign, exponent.data(), &exponent[1], mantissa.data(),
                        &mantissa[1]) >= 0 &&
          exponent[1] > 0 && exponent[1] < 32 && mantissa[1] > 0 &&
          std::max({sign + 1, exponent[0] + exponent[1], mantissa[0] + mantissa[1]}) <= 8 * size);
}

void do_without_locks([[maybe_unused]] hid_t access) {
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  H5Pset_file_locking(access, false, true);
#endif
}

Id open_for_reading(const std::string& path) {
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (file >= 0 || last_error().find("to lock file") == std::string::npos || is_held_by_writer()) {
    return Id(file);
  }
  const Id access(H5Pcreate(H5P_FILE_ACCESS));
  do_without_locks(access);
  return Id(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
}

bool is_held_by_writer() {
  const std::string cause = last_error();
  return cause.find(text("errno = ", EWOULDBLOCK, ",")) != std::string::npos ||
         cause.find("already open for write") != std::string::npos;
}

Id make_space(const Shape& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return Id(shape.empty()
                ? H5Screate(H5S_SCALAR)
                : H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
}

Id select(hid_t dataset, const Slab& slab) {
  Id space(H5Dget_space(dataset));
  if (!slab.count.empty()) {
    const std::vector<hsize_t> first(slab.first.begin(), slab.first.end());
    const std::vector<hsize_t> count(slab.count.begin(), slab.count.end());
    H5Sselect_hyperslab(space, H5S_SELECT_SET, first.data(), nullptr, count.data(), nullptr);
  }
  return space;
}

}  // namespace nuboltz::hdf5
