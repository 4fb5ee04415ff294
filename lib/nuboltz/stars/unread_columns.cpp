#include <algorithm>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/unit_factor.hpp>
#include <nuboltz/microphysics/matter.hpp>
#include <nuboltz/stars/unread_columns.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

/// Whether an unknown name in plain spelling may stand for the radial velocity.
bool may_be_velocity(const std::string& name, bool has_negatives) {
  const auto has = [&](const char* part) { return name.find(part) != std::string::npos; };
  const bool is_other_speed = std::ranges::any_of(
      std::array{"ang", "rot", "phi", "theta", "sound", "conv", "esc", "turb", "alfv", "kep",
                 "vely", "velz", "vy", "vz", "_y", "_z", "2", "3"},
      has);
  const bool is_speed = name.starts_with("vel") || has("veloc") || name.starts_with("v_") ||
                        name.starts_with("v/") || name.starts_with("-v");
  const bool is_like_speed = name.starts_with('v') || name.starts_with("u_") || has("speed") ||
                             has("vel") || has("beta") || has("m/s") || has("drdt") || has("dr/dt");
  return !is_other_speed && (is_speed || (is_like_speed && has_negatives));
}

/// Short names are left out, as they differ by little even when they are right.
Fields absent_names(const Zones& zones) {
  Fields names{"velocity", "lapse", "conformal_factor", "shift"};
  for (const MatterField& field : matter_fields) {
    names.emplace_back(field.name);
  }
  std::erase_if(names, [&](const std::string& name) {
    return name.size() <= 4 || zones.columns.contains(name);
  });
  return names;
}

void reject_near_miss(const TextTable& table, std::size_t column, const Zones& zones,
                      const std::string& place) {
  const std::string name = table.names[column].substr(0, 40);
  const std::string plain = plain_spelling(name);
  const std::string stem(trimmed(plain.substr(0, plain.find_first_of("[("))));
  if (const Spelling nearest = nearest_spelling(stem, absent_names(zones)); nearest.edits <= 2) {
    throw InputError(place, ": unknown column '", name, "'; the nearest known one is ",
                     nearest.word);
  }
  const bool has_negatives = std::ranges::any_of(table.rows, [&](const TextRow& row) {
    return row.fields[column].starts_with('-') && looks_numeric(row.fields[column]);
  });
  if (!zones.columns.contains("velocity") && may_be_velocity(plain, has_negatives)) {
    throw InputError(place, ": unknown column '", name,
                     "'; if it is the radial velocity, name it velocity, or v[cm/s] with its "
                     "unit, and else give it a name unlike that");
  }
}

}  // namespace

std::string unread_columns(const TextTable& table, std::span<const std::size_t> read,
                           const Zones& zones, const std::string& place) {
  Fields unread;
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    const std::string& name = table.names[column];
    if (name.empty() || std::ranges::count(read, column) > 0) {
      continue;
    }
    if (read_label(name).quantity == nullptr) {
      reject_near_miss(table, column, zones, place);
    }
    unread.push_back(name.substr(0, 40));
  }
  constexpr std::size_t most_named = 30;
  return joined(std::span(unread).first(std::min(unread.size(), most_named)), ", ") +
         (unread.size() > most_named ? text(" and ", unread.size() - most_named, " more") : "");
}

}  // namespace nuboltz
