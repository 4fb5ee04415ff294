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
