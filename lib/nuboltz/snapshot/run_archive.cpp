#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/snapshot/run_archive.hpp>

namespace nuboltz {

void RunArchive::list(const std::string& name, const std::string& units,
                      std::vector<double>& values) {
  if (restores()) {
    failing_together(mesh_.comm(), [&] { values = file_->read(group + name, any_finite); });
  } else {
    snapshot_->whole_extras.push_back({group + name, units, values});
  }
}

void RunArchive::whole_numbers(const std::string& name, const std::string& units,
                               std::span<double> values) {
  if (restores()) {
    failing_together(mesh_.comm(),
                     [&] { file_->require_shape(group + name, {std::ssize(values)}, "value"); });
  }
  std::vector<double> copy(values.begin(), values.end());
  list(name, units, copy);
  std::ranges::copy(copy, values.begin());
}

void RunArchive::count(const std::string& name, Index& value) {
  constexpr Range counts{0, 9e15};
  auto number = static_cast<double>(value);
  whole(name, "1", number);
  if (!counts.contains(number)) {
    throw InputError(file_->place(group + name), " is ", number, ", expected a count");
  }
  value = static_cast<Index>(number);
}

void RunArchive::reduced_numbers(const std::string& name, const std::string& units,
                                 std::span<double> values, MPI_Op operation) {
  if (!restores()) {
    std::vector<double> all(values.begin(), values.end());
    reduce_in_place(mesh_.comm(), all, operation);
    list(name, units, all);
    return;
  }
  whole_numbers(name, units, values);
  if (operation == MPI_SUM && rank_in(mesh_.comm()) > 0) {
    std::ranges::fill(values, 0);
  }
}

void RunArchive::cell_numbers(const std::string& name, const std::string& units,
                              std::span<double> values) {
  const Index each = std::ssize(values) / mesh_.own_cells();
  if (!restores()) {
    snapshot_->extras.push_back({group + name, units, {each}, {values.begin(), values.end()}});
    return;
  }
  const Geometry& geometry = mesh_.geometry();
  const auto shape_of = [&](const CellIndex& axes, Index last) {
    return with_mesh_axes(axes, mesh_.dimension(), {last});
  };
  failing_together(mesh_.comm(), [&] {
    file_->require_shape(group + name,
                         shape_of({geometry.cells(0), geometry.cells(1), geometry.cells(2)}, each),
                         "cells, value");
    std::ranges::copy(
        file_->read(group + name,
                    {shape_of(mesh_.block().first, 0), shape_of(mesh_.block().count, each)},
                    any_finite),
        values.begin());
  });
}

}  // namespace nuboltz
