#pragma once

#include <algorithm>
#include <nuboltz/support/range.hpp>
#include <nuboltz/support/registry.hpp>
#include <nuboltz/support/types.hpp>
#include <optional>
#include <string>
#include <vector>

namespace nuboltz {

/// What the reader of an option says about it.
struct Option {
  std::string name;  ///< With its dash.
  std::string unit;
  std::string help;  ///< Ends with the default where that is not a plain value.
};

/// An option as -help and the reference page show it.
struct Declaration {
  std::string topic;
  Option option;
  std::string values;
  std::string fallback;
};

template <class Value>
struct Choice {
  const char* name;
  Value value;
};

template <class Value>
using Choices = std::vector<Choice<Value>>;

template <class Value>
const char* name_of(const Choices<Value>& choices, const Value& value) {
  return std::find_if(choices.begin(), choices.end(),
                      [&](const Choice<Value>& choice) { return choice.value == value; })
      ->name;
}

/// The keys of a map, which must outlive them.
template <class Map>
Choices<std::string> names_of(const Map& map) {
  Choices<std::string> names;
  for (const auto& entry : map) {
    names.push_back({entry.first.c_str(), entry.first});
  }
  return names;
}

/// Reads and validates options from PETSc's database. Reading an option is also its only
/// declaration: running the readers on Options::catalogue() collects all that -help shows.
/// A missing, malformed or out-of-range value throws InputError.
class Options {
 public:
  Options() = default;

  /// Finds no option set, and only collects declarations.
  static Options catalogue();

  /// Heads the options read from now on.
  void topic(const std::string& heading) { topic_ = heading; }

  std::optional<double> real(const Option& option, const Range& range);
  double real(const Option& option, const Range& range, double fallback);
  std::optional<Index> integer(const Option& option, const Range& range);
  Index integer(const Option& option, const Range& range, Index fallback);
  std::optional<std::string> word(const Option& option);
  std::string word(const Option& option, const std::string& fallback);
  std::optional<bool> flag_if_set(const Option& option);
  bool flag(const Option& option, bool fallback = false);

  /// Comma-separated lists; empty if the option is not set.
  std::vector<double> reals(const Option& option, const Range& range);
  std::vector<Index> integers(const Option& option, const Range& range);

  template <class Value>
  std::vector<Value> choice_list(const Option& option, const Choices<Value>& choices) {
    return read_choices(option, choices, true);
  }

  template <class Value>
  std::optional<Value> choice(const Option& option, const Choices<Value>& choices) {
    const std::vector<Value> values = read_choices(option, choices, false);
    return values.empty() ? std::nullopt : std::optional<Value>(values.front());
  }

  /// The first choice is the default.
  template <class Value>
  Value choice_or_first(const Option& option, const Choices<Value>& choices) {
    const std::optional<Value> value = choice(option, choices);
    declarations_.back().fallback = choices.front().name;
    return value.value_or(choices.front().value);
  }

  /// Throws InputError with the reason if an option with one of the prefixes is set.
  void refuse(const std::vector<std::string>& prefixes, const std::string& reason) const;

  [[nodiscard]] const std::vector<Declaration>& declarations() const { return declarations_; }

 private:
  template <class Value>
  std::vector<Value> read_choices(const Option& option, const Choices<Value>& choices,
                                  bool is_list) {
    std::vector<std::string> names;
    for (const Choice<Value>& choice : choices) {
      names.emplace_back(choice.name);
    }
    std::vector<Value> values;
    for (const Index position : read_names(option, names, is_list)) {
      values.push_back(choices[position].value);
    }
    return values;
  }

  std::vector<Index> read_names(const Option& option, const std::vector<std::string>& names,
                                bool is_list);
  std::vector<double> read_numbers(const Option& option, const Range& range, bool is_whole,
                                   bool is_list);
  std::vector<std::string> read_fields(const Option& option, const std::string& values,
                                       bool is_list);

  bool reads_database_ = true;
  std::string topic_;
  std::vector<Declaration> declarations_;
};

/// Takes options that have been read out of PETSc's sight for the length of a scope.
class HiddenOptions {
 public:
  explicit HiddenOptions(const std::vector<std::string>& names);
  ~HiddenOptions();
  HiddenOptions(const HiddenOptions&) = delete;
  HiddenOptions& operator=(const HiddenOptions&) = delete;

 private:
  std::vector<std::pair<std::string, std::string>> hidden_;
};

/// Every option that is set, as it would be typed.
std::string all_options();

/// The same with quotes around the values that need them, as in an options file. It marks
/// all as read.
std::string quoted_options();

/// The value as one word, for a shell and for an options file alike.
std::string quoted_value(const std::string& value);

/// The options that are set and start with one of the prefixes, as they would be typed.
std::string options_starting_with(const std::vector<std::string>& prefixes);

}  // namespace nuboltz
