#include <algorithm>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz::hdf5 {
namespace {

bool is_number(hid_t type) {
  const H5T_class_t kind = H5Tget_class(type);
  return kind == H5T_INTEGER || kind == H5T_FLOAT;
}

/// A link that leads nowhere counts as a dataset, so that reading it fails by name.
herr_t note_dataset(hid_t root, const char* name, const H5L_info_t* /*link*/, void* paths) {
  const Id object(H5Oopen(root, name, H5P_DEFAULT));
  if (object < 0 || H5Iget_type(object) == H5I_DATASET) {
    static_cast<std::vector<std::string>*>(paths)->push_back(text("/", name));
  }
  return 0;
}

}  // namespace

std::string position_text(const Slab& slab, Index value) {
  Shape position = slab.first;
  for (Index axis = std::ssize(position) - 1; axis >= 0; --axis) {
    position[axis] += value % slab.count[axis];
    value /= slab.count[axis];
  }
  return text("[", joined(position, ", "), "]");
}

Reader::Reader(std::string path) : path_(std::move(path)) {
  require_readable_file(path_);
  const Quiet quiet;
  const hid_t file = H5Fopen(path_.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (file < 0) {
    throw InputError(path_, ": is not a whole HDF5 file (", last_error(), ")");
  }
  file_ = Id(file);
  if (H5Lvisit(file_, H5_INDEX_NAME, H5_ITER_INC, note_dataset, &datasets_) < 0) {
    throw InputError(path_, ": is damaged (", last_error(), ")");
  }
}

bool Reader::has(const std::string& dataset) const {
  return std::ranges::find(datasets_, dataset) != datasets_.end();
}

Id Reader::open_dataset(const std::string& dataset) const {
  if (!has(dataset)) {
    throw InputError(place(dataset), " is missing");
  }
  const hid_t id = H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT);
  if (id < 0) {
    throw InputError(place(dataset), " cannot be opened (", last_error(), ")");
  }
  return Id(id);
}

Shape Reader::shape(const std::string& dataset) const {
  const Quiet quiet;
  const Id space(H5Dget_space(open_dataset(dataset)));
  if (H5Sget_simple_extent_type(space) == H5S_NULL) {
    return {0};
  }
  std::vector<hsize_t> extents(std::max(H5Sget_simple_extent_ndims(space), 0));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  return {extents.begin(), extents.end()};
}

void Reader::require_shape(const std::string& dataset, const Shape& expected,
                           const std::string& meaning) const {
  const Shape found = shape(dataset);
  if (found != expected) {
    throw InputError(place(dataset), " has the shape ", shape_text(found), ", expected ",
                     shape_text(expected), " for (", meaning, ")");
  }
}

std::vector<double> Reader::read_unchecked(const std::string& dataset, const Slab& slab) const {
  const Quiet quiet;
  const Id id = open_dataset(dataset);
  if (!is_number(Id(H5Dget_type(id)))) {
    throw InputError(place(dataset), " does not hold real numbers");
  }
  double count = 1;
  for (const Index extent : slab.count) {
    count *= static_cast<double>(extent);
  }
  if (4 * sizeof(double) * count > process_memory()) {
    throw InputError(place(dataset), " has ", count, " values to read, too many for the memory");
  }
  std::vector<double> values(static_cast<std::size_t>(count));
  const Id in_memory = make_space(slab.count);
  const Id in_file = select(id, slab);
  if (!values.empty() &&
      H5Dread(id, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values.data()) < 0) {
    const std::string cause = last_error();
    const bool is_filtered = H5Pall_filters_avail(Id(H5Dget_create_plist(id))) == 0;
    throw InputError(place(dataset), " cannot be read (",
                     is_filtered ? "HDF5 lacks its compression filter; use gzip" : cause, ")");
  }
  return values;
}

std::vector<double> Reader::read(const std::string& dataset, const Slab& slab,
                                 const Range& range) const {
  std::vector<double> values = read_unchecked(dataset, slab);
  const auto bad =
      std::ranges::find_if(values, [&](double value) { return !range.contains(value); });
  if (bad != values.end()) {
    throw InputError(place(dataset), position_text(slab, bad - values.begin()), " is ",
                     std::isnan(*bad) ? "NaN" : exact_text(*bad), ", expected a number ",
                     range.description());
  }
  return values;
}

std::vector<double> Reader::read(const std::string& dataset, const Range& range) const {
  const Shape whole = shape(dataset);
  return read(dataset, {Shape(whole.size()), whole}, range);
}

Id Reader::open_attribute(const std::string& object, const std::string& name) const {
  if (H5Aexists_by_name(file_, object.c_str(), name.c_str(), H5P_DEFAULT) <= 0) {
    return Id();
  }
  Id attribute(H5Aopen_by_name(file_, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Id(H5Aget_space(attribute))) != 1) {
    throw InputError(path_, ": the attribute ", name, " of ", object, " must hold one value");
  }
  return attribute;
}

std::optional<std::string> Reader::text_attribute(const std::string& object,
                                                  const std::string& name) const {
  const Quiet quiet;
  const Id attribute = open_attribute(object, name);
  if (attribute < 0) {
    return std::nullopt;
  }
  const Id type(H5Aget_type(attribute));
  std::string value(H5Tget_size(type), '\0');
  char* allocated = nullptr;
  void* target = H5Tis_variable_str(type) > 0 ? static_cast<void*>(&allocated) : value.data();
  if (H5Tget_class(type) != H5T_STRING || H5Aread(attribute, type, target) < 0) {
    throw InputError(path_, ": the attribute ", name, " of ", object, " must be a string");
  }
  if (allocated != nullptr) {
    value = allocated;
    H5free_memory(allocated);
  }
  return std::string(trimmed(value.substr(0, value.find('\0'))));
}

std::optional<double> Reader::number_attribute(const std::string& object,
                                               const std::string& name) const {
  const Quiet quiet;
  const Id attribute = open_attribute(object, name);
  if (attribute < 0) {
    return std::nullopt;
  }
  double value = 0;
  if (!is_number(Id(H5Aget_type(attribute))) || H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) < 0 ||
      !std::isfinite(value)) {
    throw InputError(path_, ": the attribute ", name, " of ", object, " must be a finite number");
  }
  return value;
}

}  // namespace nuboltz::hdf5
