#include <algorithm>
#include <filesystem>
#include <nuboltz/files/number_rows.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/tables/compose_reader.hpp>
#include <nuboltz/tables/compose_table.hpp>
#include <nuboltz/tables/table_file.hpp>
#include <optional>
#include <set>

namespace nuboltz {
namespace {

constexpr Index largest_compose_index = 1000000000;

struct ComposeAxis {
  Index first = 0;  ///< The index by which rows name the first point.
  std::vector<double> points;

  [[nodiscard]] Index size() const { return std::ssize(points); }
  [[nodiscard]] Index position(const NumberRow& row, Index column, const char* meaning) const {
    return row.whole(column, meaning, first, first + size() - 1) - first;
  }
};

/// The file holds the first index, the last index, and then the points.
ComposeAxis read_compose_axis(const std::string& path, const Range& range) {
  std::vector<Index> indices;
  std::vector<double> points;
  for_each_number_row(path, [&](const NumberRow& row) {
    for (Index column = 0; column < std::ssize(row.numbers); ++column) {
      const double value = row.numbers[column];
      if (indices.size() < 2) {
        indices.push_back(row.whole(column, indices.empty() ? "the first index" : "the last index",
                                    indices.empty() ? 0 : indices.front(), largest_compose_index));
      } else if (!range.contains(value)) {
        throw InputError(row.place(), ": got ", value, ", expected a number ", range.description());
      } else if (!points.empty() && value <= points.back()) {
        throw InputError(row.place(), ": got ", exact_text(value), " after ",
                         exact_text(points.back()), ", expected increasing values");
      } else {
        points.push_back(value);
      }
    }
  });
  if (indices.size() < 2) {
    throw InputError(path, ": ends before its first and last index");
  }
  if (std::ssize(points) != indices[1] - indices[0] + 1) {
    throw InputError(path, ": has ", points.size(), " points, expected those from index ",
                     indices[0], " to ", indices[1]);
  }
  return {indices[0], points};
}

/// Places the rows of a file by their indices, and sees that each node has exactly one.
class ComposeRows {
 public:
  /// The axes are in the order of a row's indices: temperature, density and charge fraction.
  explicit ComposeRows(const std::array<ComposeAxis, 3>& axes)
      : axes_(axes), is_seen_(axes[0].size() * axes[1].size() * axes[2].size()) {}

  ComposeTable::Node place(const NumberRow& row) {
    const Index temperature = axes_[0].position(row, 0, "the index of eos.t");
    const Index density = axes_[1].position(row, 1, "the index of eos.nb");
    const Index fraction = axes_[2].position(row, 2, "the index of eos.yq");
    const Index entry = (temperature * axes_[1].size() + density) * axes_[2].size() + fraction;
    if (is_seen_[entry]) {
      throw InputError(row.place(), ": repeats the indices ", joined(row.numbers.first(3), " "));
    }
    is_seen_[entry] = true;
    return {density, temperature, fraction};
  }

  void require_all(const std::string& path) const {
    const Index entry = std::find(is_seen_.begin(), is_seen_.end(), false) - is_seen_.begin();
    if (entry < std::ssize(is_seen_)) {
      const Index row = entry / axes_[2].size();
      throw InputError(path, ": has ", std::count(is_seen_.begin(), is_seen_.end(), true), " of ",
                       is_seen_.size(), " rows, and none with the indices ",
                       axes_[0].first + row / axes_[1].size(), " ",
                       axes_[1].first + row % axes_[1].size(), " ",
                       axes_[2].first + entry % axes_[2].size(), "; is the file cut short?");
    }
  }

 private:
  const std::array<ComposeAxis, 3>& axes_;
  std::vector<bool> is_seen_;
};

void require_compose_fields(const NumberRow& row, Index count) {
  if (std::ssize(row.numbers) != count) {
    throw InputError(row.place(), ": has ", row.numbers.size(), " fields, expected the ", count,
                     " that its counts announce");
  }
}

/// Returns the neutron's mass.
double read_thermo_header(const NumberRow& row) {
  if (row.numbers.size() != 3 || !compose_neutron_mass.contains(row.numbers[0])) {
    throw InputError(row.place(), ": expected the masses of neutron and proton in MeV, and the ",
                     "flag for leptons");
  }
  if (row.numbers[2] != 1) {
    refuse_table_without_leptons(row.place(), text("its flag is ", row.numbers[2]));
  }
  return row.numbers[0];
}

/// A row is: three indices, Q1 to Q7, and a count of further values.
void read_compose_thermo(const std::string& path, ComposeRows rows, ComposeTable& table) {
  std::optional<double> neutron_mass;
  for_each_number_row(path, [&](const NumberRow& row) {
    if (!neutron_mass) {
      neutron_mass = read_thermo_header(row);
      return;
    }
    require_compose_fields(row, 11 + row.whole(10, "the count of further values", 0, 1000));
    ComposeTable::Quantities q{};
    std::ranges::copy(row.numbers.subspan(3, q.size()), q.begin());
    table.set_thermodynamics(rows.place(row), q, *neutron_mass);
  });
  rows.require_all(path);
}

/// A row is: three indices, the phase, counted pairs (particle, Y) and counted quadruples
/// (group, A, Z, Y). The particles are 10 and 11 for the nucleons, and 1000 A + Z for nuclei.
void read_compose_compo(const std::string& path, ComposeRows rows, ComposeTable& table) {
  for_each_number_row(path, [&](const NumberRow& row) {
    const Index pairs_end = 5 + 2 * row.whole(4, "the count of particles", 0, 100000);
    const Index groups = row.whole(pairs_end, "the count of groups of nuclei", 0, 100000);
    require_compose_fields(row, pairs_end + 1 + 4 * groups);
    const ComposeTable::Node node = rows.place(row);
    for (Index column = 5; column < pairs_end; column += 2) {
      const auto particle =
          static_cast<int>(row.whole(column, "a particle's index", 0, largest_compose_index));
      if (particle == 10 || particle == 11) {
        table.add_species(node, 1, particle - 10, row.numbers[column + 1]);
      } else if (particle >= 2000) {
        table.add_species(node, particle / 1000, particle % 1000, row.numbers[column + 1]);
      }
    }
    for (Index column = pairs_end + 1; column < std::ssize(row.numbers); column += 4) {
      table.add_nuclei(node, row.numbers[column + 1], row.numbers[column + 2],
                       row.numbers[column + 3]);
    }
  });
  rows.require_all(path);
}

/// Cold tables often come without eos.t and eos.yq, so the rows tell what is wrong.
void require_hot_rows(const std::string& folder, const std::string& thermo) {
  std::set<double> temperatures;
  std::set<double> fractions;
  for_each_number_row(thermo, [&](const NumberRow& row) {
    if (row.numbers.size() > 3) {
      temperatures.insert(row.numbers[0]);
      fractions.insert(row.numbers[2]);
    }
  });
  if (!temperatures.empty()) {
    require_hot_table(folder, std::ssize(temperatures), std::ssize(fractions));
  }
}

}  // namespace

EosData read_compose(const std::string& folder) {
  const auto path = [&](const char* name) {
    return (std::filesystem::path(folder) / name).string();
  };
  const auto has = [&](const char* name) {
    std::error_code ignored;
    return std::filesystem::exists(std::filesystem::symlink_status(path(name), ignored));
  };
  if (!has("eos.thermo")) {
    throw InputError(folder, ": has no eos.thermo, expected the files of a CompOSE table");
  }
  if (!has("eos.t") || !has("eos.yq")) {
    require_hot_rows(folder, path("eos.thermo"));
  }
  const std::array<ComposeAxis, 3> axes{read_compose_axis(path("eos.t"), non_negative),
                                        read_compose_axis(path("eos.nb"), positive),
                                        read_compose_axis(path("eos.yq"), unit_interval)};
  ComposeTable table(folder, "CompOSE", {axes[1].points, axes[0].points, axes[2].points});
  read_compose_thermo(path("eos.thermo"), ComposeRows(axes), table);
  if (has("eos.compo")) {
    read_compose_compo(path("eos.compo"), ComposeRows(axes), table);
  }
  return std::move(table).finish(true);
}

}  // namespace nuboltz
