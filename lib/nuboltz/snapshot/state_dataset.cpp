#include <algorithm>
#include <nuboltz/snapshot/state_dataset.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

hdf5::Shape all_of(const ExpectedAxes& axes) {
  hdf5::Shape shape = axes.mesh;
  shape.insert(shape.end(), axes.trailing.begin(), axes.trailing.end());
  return shape;
}

std::string shape_advice(const hdf5::Shape& found, const hdf5::Shape& expected) {
  if (std::ranges::is_permutation(found, expected)) {
    return "; its axes are in another order. The slowest comes first, as in C and h5py, so Fortran "
           "and MATLAB must declare them in reverse";
  }
  const auto is_on_faces = [](Index given, Index cells) { return given == cells + 1; };
  if (found.size() == expected.size() && !found.empty() && is_on_faces(found[0], expected[0])) {
    return "; values belong to cells, and n cells have n + 1 faces";
  }
  return "";
}

}  // namespace

hdf5::Shape squeezed(hdf5::Shape shape) {
  std::erase(shape, 1);
  return shape;
}

StateDataset::StateDataset(const hdf5::Reader& file, std::string path, std::string unit,
                           Conversion conversion)
    : file_(&file),
      path_(std::move(path)),
      unit_(std::move(unit)),
      conversion_(std::move(conversion)),
      shape_(file.shape(path_)) {}

bool StateDataset::is_one_number() const { return squeezed(shape_).empty(); }

void StateDataset::refuse_shape(const ExpectedAxes& axes) const {
  std::vector<std::string> names;
  for (std::size_t axis = axes.mesh.size(); axis > 0; --axis) {
    names.push_back(text("n", axis));
  }
  const std::string meaning = joined(names, ", ") + axes.meaning;
  throw InputError(place(), " has the shape ", hdf5::shape_text(shape_), ", expected ",
                   hdf5::shape_text(all_of(axes)), " for (", meaning, ")",
                   shape_advice(squeezed(shape_), squeezed(all_of(axes))));
}

std::vector<double> StateDataset::read_axes(const hdf5::Shape& expected, const hdf5::Slab& slab,
                                            std::size_t first, std::size_t end) const {
  hdf5::Slab stored{hdf5::Shape(shape_.size()), shape_};
  for (std::size_t axis = first, own = 0; axis < end; ++axis) {
    if (expected[axis] != 1) {
      while (shape_[own] == 1) {
        ++own;
      }
      stored.first[own] = slab.first[axis];
      stored.count[own++] = slab.count[axis];
    }
  }
  std::vector<double> values = file_->read_unchecked(path_, stored);
  for (double& value : values) {
    if (std::ranges::count(conversion_.gap_marks, value) > 0) {
      throw InputError(place(), hdf5::position_text(stored, &value - values.data()), " is ", value,
                       ", the fill value that marks a gap in the data");
    }
    value = conversion_(value);
  }
  const std::size_t period = values.size();
  values.resize(
      file_->room_for(path_, {slab.count.begin(), slab.count.begin() + static_cast<Index>(end)}));
  for (std::size_t entry = period; entry < values.size(); ++entry) {
    values[entry] = values[entry - period];
  }
  return values;
}

std::vector<double> StateDataset::as_first_components(const ExpectedAxes& axes,
                                                      std::vector<double> values) const {
  if (axes.mesh.size() > 1 && std::ranges::count(values, 0.0) < std::ssize(values)) {
    refuse_shape(axes);
  }
  std::vector<double> vectors(3 * values.size());
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    vectors[3 * cell] = values[cell];
  }
  return vectors;
}

std::vector<double> StateDataset::read_unchecked(const ExpectedAxes& axes,
                                                 const hdf5::Slab& slab) const {
  const hdf5::Shape expected = all_of(axes);
  const hdf5::Shape found = squeezed(shape_);
  const std::size_t dimension = axes.mesh.size();
  // Axes of length 1 among those of momentum tell which of them is which.
  if (axes.trailing.size() > 1 && !found.empty() &&
      std::mismatch(shape_.rbegin(), shape_.rend(), axes.trailing.rbegin(), axes.trailing.rend())
              .second != axes.trailing.rend()) {
    refuse_shape(axes);
  }
  if (found == squeezed(expected)) {
    return read_axes(expected, slab, 0, expected.size());
  }
  const bool is_vector = axes.trailing.size() == 1 && dimension > 0;
  const bool is_one_per_cell = found == squeezed(axes.mesh);
  const bool is_one_cell = !found.empty() && found == squeezed(axes.trailing);
  if (is_one_cell && !is_one_per_cell) {
    return read_axes(expected, slab, dimension, expected.size());
  }
  if (is_vector && (found.empty() || (dimension == 1 && is_one_per_cell && !is_one_cell))) {
    return as_first_components(axes,
                               read_axes(expected, slab, found.empty() ? dimension : 0, dimension));
  }
  if (!found.empty() || dimension == 0) {
    refuse_shape(axes);
  }
  return read_axes(expected, slab, expected.size(), expected.size());
}

std::vector<double> StateDataset::read(const ExpectedAxes& axes, const hdf5::Slab& slab,
                                       const Range& range, std::span<const double> mask) const {
  constexpr double largest = 1e90;
  std::vector<double> values = read_unchecked(axes, slab);
  for (std::size_t cell = 0; cell < mask.size(); ++cell) {
    const std::size_t each = values.size() / mask.size();
    std::fill_n(&values[cell * each], mask[cell] == 1 ? each : 0, range.contains(0) ? 0.0 : 1.0);
  }
  const auto bad = std::ranges::find_if(
      values, [&](double value) { return !range.contains(value) || std::abs(value) > largest; });
  if (bad == values.end()) {
    return values;
  }
  throw InputError(place(), is_one_number() ? "" : hdf5::position_text(slab, bad - values.begin()),
                   " is ", std::isnan(*bad) ? "NaN" : exact_text(*bad),
                   conversion_.factor != 1 || conversion_.logarithm_base > 0 ? " in " + unit_ : "",
                   range.contains(*bad) ? ", too large to compute with"
                                        : ", expected a number " + range.description());
}

}  // namespace nuboltz
