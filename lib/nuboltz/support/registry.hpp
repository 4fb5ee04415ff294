#pragma once

#include <algorithm>
#include <nuboltz/support/error.hpp>
#include <string>
#include <vector>

namespace nuboltz {

/// Throws Error if the name of a new choice is taken, or cannot be typed as an option's value.
inline void require_new_choice(const std::string& name, bool is_taken) {
  if (is_taken || name.empty() ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
    throw Error("cannot register '", name, "': expected a new name of a-z, 0-9 and _");
  }
}

/// The choices of one kind, such as integrators, by name and in the order of their registration.
template <class Entry>
class Registry {
 public:
  using Item = std::pair<std::string, Entry>;

  Registry(std::initializer_list<Item> items = {}) : items_(items) {}

  void add(const std::string& name, Entry entry) {
    require_new_choice(name, find(name) != nullptr);
    items_.emplace_back(name, std::move(entry));
  }

  /// The entry of this name, or null.
  [[nodiscard]] const Entry* find(const std::string& name) const {
    const auto found = std::ranges::find(items_, name, &Item::first);
    return found != items_.end() ? &found->second : nullptr;
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all(items_.size());
    std::ranges::transform(items_, all.begin(), &Item::first);
    return all;
  }

  [[nodiscard]] auto begin() const { return items_.begin(); }
  [[nodiscard]] auto end() const { return items_.end(); }

 private:
  std::vector<Item> items_;
};

}  // namespace nuboltz
