#include <algorithm>
#include <cstdint>
#include <nuboltz/files/hdf5_reader.hpp>
#include <nuboltz/files/hdf5_storage.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/memory.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz::hdf5 {
namespace {

double value_count(const Shape& shape) {
  double count = 1;
  for (const Index extent : shape) {
    count *= static_cast<double>(extent);
  }
  return count;
}

/// Reading a box may have to unpack all the chunks that it touches.
double values_to_unpack(hid_t dataset, Shape box) {
  const Id layout(H5Dget_create_plist(dataset));
  std::vector<hsize_t> chunk(box.size());
  if (H5Pget_layout(layout) == H5D_CHUNKED) {
    H5Pget_chunk(layout, static_cast<int>(chunk.size()), chunk.data());
  }
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    box[axis] += static_cast<Index>(std::min<hsize_t>(chunk[axis], UINT32_MAX));
  }
  return H5Pget_layout(layout) == H5D_VIRTUAL
             ? static_cast<double>(H5Sget_simple_extent_npoints(Id(H5Dget_space(dataset))))
             : value_count(box);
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

bool is_hdf5_file(const std::string& path) {
  const Quiet quiet;
  return H5Fis_hdf5(path.c_str()) > 0;
}

Reader::Reader(std::string path) : path_(std::move(path)) {
  require_readable_file(path_);
  const Reading reading(path_);
  file_ = open_for_reading(path_);
  if (file_ < 0 && is_held_by_writer()) {
    throw InputError(path_, ": another program has it open for writing; close it there");
  }
  if (file_ < 0) {
    throw InputError(path_, ": is not a whole HDF5 file (", last_error(), ")");
  }
  contents_ = contents_of(file_, path_);
}

bool Reader::has(const std::string& dataset) const {
  return std::ranges::find(datasets(), dataset) != datasets().end();
}

void Reader::require_unbroken(const std::string& path) const {
  if (const auto link = contents_.broken_links.find(path); link != contents_.broken_links.end()) {
    throw InputError(place(path), " ", link->second);
  }
}

Id Reader::open_dataset(const std::string& dataset) const {
  if (!has(dataset)) {
    throw InputError(place(dataset), " is missing");
  }
  require_unbroken(dataset);
  const hid_t id = H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT);
  if (id < 0) {
    throw InputError(place(dataset), " cannot be opened (", last_error(), ")");
  }
  return Id(id);
}

Shape Reader::shape(const std::string& dataset) const {
  const Reading reading(place(dataset));
  const Id space(H5Dget_space(open_dataset(dataset)));
  if (H5Sget_simple_extent_type(space) == H5S_NULL) {
    return {0};
  }
  std::vector<hsize_t> extents(std::max(H5Sget_simple_extent_ndims(space), 0));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  if (std::ranges::any_of(extents, [](hsize_t extent) { return extent > hsize_t{1} << 50U; })) {
    throw InputError(place(dataset), " has the impossible shape (", joined(extents, ", "), ")");
  }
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

std::size_t Reader::room_for(const std::string& dataset, const Shape& shape) const {
  constexpr double copies = 4;
  constexpr double few = 1e5;
  const double count = value_count(shape);
  if (count > few && copies * sizeof(double) * count > process_memory()) {
    throw InputError(place(dataset), " has ", count, " values to read, too many for the memory");
  }
  return static_cast<std::size_t>(count);
}

std::vector<double> Reader::read_unchecked(const std::string& dataset, const Slab& slab) const {
  const Reading reading(place(dataset));
  const Id id = open_dataset(dataset);
  if (!is_number_type(Id(H5Dget_type(id)))) {
    throw InputError(place(dataset), " does not hold real numbers");
  }
  if (const std::string fault = storage_fault(id); !fault.empty()) {
    throw InputError(place(dataset), " ", fault);
  }
  const DamageGuard unpacking(place(dataset), values_to_unpack(id, slab.count));
  std::vector<double> values(room_for(dataset, slab.count));
  const Id in_memory = make_space(slab.count);
  const Id in_file = select(id, slab);
  if (!values.empty() &&
      H5Dread(id, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values.data()) < 0) {
    throw InputError(place(dataset), " cannot be read (", last_error(), ")");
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

}  // namespace nuboltz::hdf5
