#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/snapshot/format_1.hpp>
#include <nuboltz/snapshot/run_archive.hpp>
#include <nuboltz/snapshot/stored_cells.hpp>

namespace nuboltz {
namespace {

template <class Field>
const Field* field_at(const std::vector<Field>& fields, const std::string& path) {
  const auto found = std::ranges::find(fields, path, &Field::path);
  return found != fields.end() ? &*found : nullptr;
}

std::string joined_texts(const NamedNumbers& numbers, std::string NamedNumber::*member) {
  std::vector<std::string> texts(numbers.size());
  std::ranges::transform(numbers, texts.begin(), member);
  return joined(texts, ",");
}

}  // namespace

void RunArchive::move_to(Snapshot& snapshot) {
  std::ranges::move(stored_.per_cell, std::back_inserter(snapshot.extras));
  std::ranges::move(stored_.whole, std::back_inserter(snapshot.whole_extras));
  stored_ = {};
}

bool RunArchive::has(const std::string& name, bool is_there) const {
  if (held_ != nullptr) {
    return field_at(held_->whole, group + name) != nullptr ||
           field_at(held_->per_cell, group + name) != nullptr;
  }
  return file_ != nullptr ? file_->has(group + name) : is_there;
}

std::string RunArchive::place(const std::string& name) const {
  return file_ != nullptr ? file_->place(group + name) : group + name;
}

RunArchive::Rows RunArchive::read_file(const std::string& name, bool is_per_cell) const {
  const std::string path = group + name;
  const hdf5::Shape shape = file_->shape(path);
  const Index each = shape.empty() ? 1 : shape.back();
  file_->require_shape(path, is_per_cell ? stored_shape(mesh_, {each}) : hdf5::Shape{each},
                       is_per_cell ? "cells, value" : "value");
  const bool is_format_1 = file_->number_attribute("/", "format_version").value_or(1) == 1;
  return {file_->read(path, is_per_cell ? own_slab(mesh_, {each}) : hdf5::Slab{{0}, {each}},
                      any_finite),
          is_format_1 ? format_1_names(name, each)
                      : split(file_->text_attribute(path, "names").value_or(""), ',')};
}

RunArchive::Rows RunArchive::read(const std::string& name, bool is_per_cell) const {
  Rows rows;
  const auto take = [&](const auto* field) {
    if (field == nullptr) {
      throw Error(place(name), " has not been stored");
    }
    rows = {field->values, split(field->names, ',')};
  };
  failing_together(mesh_.comm(), [&] {
    if (file_ != nullptr) {
      rows = read_file(name, is_per_cell);
    } else if (is_per_cell) {
      take(field_at(held_->per_cell, group + name));
    } else {
      take(field_at(held_->whole, group + name));
    }
  });
  return rows;
}

void RunArchive::require_size(const std::string& name, std::size_t found,
                              std::size_t expected) const {
  if (found != expected) {
    throw InputError(place(name), " has the wrong shape, with ", found, " values in place of ",
                     expected);
  }
}

void RunArchive::exchange_named(const std::string& name, bool is_per_cell,
                                const std::function<NamedNumbers(Index row)>& numbers_of) {
  const Index rows = is_per_cell ? mesh_.own_cells() : 1;
  const NamedNumbers first = numbers_of(0);
  if (!restores()) {
    std::vector<double> values;
    for (Index row = 0; row < rows; ++row) {
      std::ranges::transform(numbers_of(row), std::back_inserter(values),
                             [](const NamedNumber& number) { return *number.value; });
    }
    const std::string units = joined_texts(first, &NamedNumber::unit);
    const std::string names = joined_texts(first, &NamedNumber::name);
    if (is_per_cell) {
      stored_.per_cell.push_back(
          {group + name, units, {std::ssize(first)}, std::move(values), names});
    } else {
      stored_.whole.push_back({group + name, units, std::move(values), names});
    }
    return;
  }
  const Rows stored = read(name, is_per_cell);
  std::vector<Index> columns;
  for (const NamedNumber& number : first) {
    columns.push_back(std::ranges::find(stored.names, number.name) - stored.names.begin());
    if (columns.back() == std::ssize(stored.names)) {
      throw InputError(place(name), " has no value named ", number.name);
    }
  }
  require_size(name, stored.values.size() / rows, stored.names.size());
  for (Index row = 0; row < rows; ++row) {
    for (std::size_t entry = 0; const NamedNumber& number : numbers_of(row)) {
      *number.value = stored.values[row * std::ssize(stored.names) + columns[entry++]];
    }
  }
}

void RunArchive::list(const std::string& name, const std::string& units,
                      std::vector<double>& values) {
  if (restores()) {
    values = read(name, false).values;
  } else {
    stored_.whole.push_back({group + name, units, values});
  }
}

void RunArchive::whole(const std::string& name, const std::string& unit, double& value) {
  std::vector<double> values{value};
  list(name, unit, values);
  require_size(name, values.size(), 1);
  value = values[0];
}

void RunArchive::whole(const std::string& name, const NamedNumbers& numbers) {
  exchange_named(name, false, [&](Index /*row*/) { return numbers; });
}

void RunArchive::count(const std::string& name, Index& value) {
  constexpr Range counts{0, 9e15};
  auto number = static_cast<double>(value);
  whole(name, "1", number);
  if (!counts.contains(number)) {
    throw InputError(place(name), " is ", number, ", expected a count");
  }
  value = static_cast<Index>(number);
}

void RunArchive::summed(const std::string& name, const std::string& unit, double& value) {
  whole(name, unit, value);
  if (!restores()) {
    reduce_in_place(mesh_.comm(), stored_.whole.back().values, MPI_SUM);
  } else if (rank_in(mesh_.comm()) > 0) {
    value = 0;
  }
}

void RunArchive::summed(const std::string& name, const NamedNumbers& numbers) {
  whole(name, numbers);
  if (!restores()) {
    reduce_in_place(mesh_.comm(), stored_.whole.back().values, MPI_SUM);
  } else if (rank_in(mesh_.comm()) > 0) {
    std::ranges::for_each(numbers, [](const NamedNumber& number) { *number.value = 0; });
  }
}

void RunArchive::seconds(const std::string& name, double& value) {
  whole("seconds/" + name, "s", value);
  if (!restores()) {
    reduce_in_place(mesh_.comm(), stored_.whole.back().values, MPI_MAX);
  }
}

void RunArchive::per_cell(const std::string& name, const std::string& unit,
                          std::vector<double>& values) {
  if (!restores()) {
    stored_.per_cell.push_back(
        {group + name, unit, {std::ssize(values) / mesh_.own_cells()}, values});
    return;
  }
  std::vector<double> stored = read(name, true).values;
  require_size(name, stored.size() / mesh_.own_cells(), values.size() / mesh_.own_cells());
  values = std::move(stored);
}

void RunArchive::per_bin(const std::string& name, const MomentumGrid& momentum,
                         std::vector<double>& values) {
  if (!restores()) {
    per_cell(name, "1", values);
    return;
  }
  const std::vector<double> stored = read(name, true).values;
  const Index bins = momentum.energy.size();
  const Index spectra = std::ssize(values) / bins;
  const Index stored_bins = std::min(std::ssize(stored) / spectra, bins);
  require_size(name, stored.size() / mesh_.own_cells(),
               std::max<Index>(stored_bins, 1) * spectra / mesh_.own_cells());
  std::ranges::fill(values, 0);
  for (Index spectrum = 0; spectrum < spectra; ++spectrum) {
    std::copy_n(&stored[spectrum * stored_bins], stored_bins, &values[spectrum * bins]);
  }
}

void RunArchive::guesses(const std::string& name, const std::string& unit,
                         std::vector<double>& values) {
  if (values.empty() || !has(name, true)) {
    return;
  }
  if (!restores()) {
    per_cell(name, unit, values);
    return;
  }
  const hdf5::Shape shape = stored_shape(mesh_, {std::ssize(values) / mesh_.own_cells()});
  if (file_ == nullptr || file_->shape(group + name) == shape) {
    per_cell(name, unit, values);
  }
}

}  // namespace nuboltz
