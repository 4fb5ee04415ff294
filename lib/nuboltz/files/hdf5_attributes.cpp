#include <algorithm>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/support/error.hpp>

// The members of Reader that read attributes.

namespace nuboltz::hdf5 {
namespace {

herr_t note_attribute(hid_t /*object*/, const char* name, const H5A_info_t* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

hssize_t values_in(hid_t attribute) {
  return H5Sget_simple_extent_npoints(Id(H5Aget_space(attribute)));
}

/// One string, or an array of single letters as Fortran and MATLAB may write it.
std::optional<std::string> text_in(hid_t attribute) {
  constexpr double longest = 1e7;
  const Id type(H5Aget_type(attribute));
  const hssize_t count = values_in(attribute);
  const std::size_t size = H5Tget_size(type);
  const bool is_string = H5Tget_class(type) == H5T_STRING;
  const bool is_variable = is_string && H5Tis_variable_str(type) > 0;
  const bool has_letters =
      size == 1 && !is_variable && (is_string || (count > 1 && is_number_type(type)));
  if (count == 0) {
    return "";
  }
  if (count < 0 || !(has_letters || (is_string && count == 1)) ||
      static_cast<double>(size) * static_cast<double>(count) > longest) {
    return std::nullopt;
  }
  std::string value(size * count, '\0');
  char* allocated = nullptr;
  if (H5Aread(attribute, type, is_variable ? static_cast<void*>(&allocated) : value.data()) < 0) {
    return std::nullopt;
  }
  if (allocated != nullptr) {
    value = allocated;
    H5free_memory(allocated);
  }
  return std::string(trimmed(value.substr(0, value.find('\0'))));
}

}  // namespace

std::vector<std::string> Reader::attribute_names(const std::string& object) const {
  const Reading reading(path_);
  std::vector<std::string> names;
  const Id opened(H5Oopen(file_, object.c_str(), H5P_DEFAULT));
  if (opened >= 0 &&
      H5Aiterate2(opened, H5_INDEX_NAME, H5_ITER_INC, nullptr, note_attribute, &names) < 0) {
    throw InputError(place(object), " has damaged attributes (", last_error(), ")");
  }
  return names;
}

Id Reader::open_attribute(const std::string& object, const std::string& name) const {
  const std::vector<std::string> names = attribute_names(object);
  auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    found = std::ranges::find(names, lower_case(name),
                              [](const std::string& own) { return lower_case(trimmed(own)); });
  }
  if (found == names.end()) {
    return Id();
  }
  Id attribute(
      H5Aopen(Id(H5Oopen(file_, object.c_str(), H5P_DEFAULT)), found->c_str(), H5P_DEFAULT));
  if (attribute < 0) {
    throw InputError(path_, ": the attribute ", name, " of ", object, " is damaged");
  }
  return attribute;
}

std::optional<std::string> Reader::text_attribute(const std::string& object,
                                                  const std::string& name) const {
  const Reading reading(path_);
  const Id attribute = open_attribute(object, name);
  if (attribute < 0) {
    return std::nullopt;
  }
  if (std::optional<std::string> words = text_in(attribute)) {
    return words;
  }
  throw InputError(path_, ": the attribute ", name, " of ", object, " must be one string");
}

std::optional<double> Reader::unchecked_attribute(const std::string& object,
                                                  const std::string& name) const {
  const Reading reading(path_);
  const Id attribute = open_attribute(object, name);
  if (attribute < 0) {
    return std::nullopt;
  }
  double value = NAN;
  if (!is_number_type(Id(H5Aget_type(attribute)))) {
    return parse_number(text_in(attribute).value_or("")).value_or(NAN);
  }
  return values_in(attribute) == 1 && H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0 ? value
                                                                                         : NAN;
}

std::optional<double> Reader::number_attribute(const std::string& object,
                                               const std::string& name) const {
  const std::optional<double> value = unchecked_attribute(object, name);
  if (value && !std::isfinite(*value)) {
    throw InputError(path_, ": the attribute ", name, " of ", object, " must be one finite number");
  }
  return value;
}

}  // namespace nuboltz::hdf5
