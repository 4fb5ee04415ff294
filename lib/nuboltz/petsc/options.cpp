#include <nuboltz/petsc/check.hpp>
#include <nuboltz/petsc/options.hpp>

namespace nuboltz {
namespace {

/// The option's value, empty if it has none; nothing if it is not set.
std::optional<std::string> find_value(const std::string& name) {
  const char* value = nullptr;
  PetscBool is_set = PETSC_FALSE;
  petsc::check(PetscOptionsFindPair(nullptr, nullptr, name.c_str(), &value, &is_set));
  if (is_set == PETSC_FALSE) {
    return std::nullopt;
  }
  return value != nullptr ? value : "";
}

template <class Value>
std::optional<Value> only(const std::vector<Value>& values) {
  return values.empty() ? std::nullopt : std::optional<Value>(values.front());
}

std::vector<Index> whole(const std::vector<double>& values) {
  std::vector<Index> result(values.size());
  std::transform(values.begin(), values.end(), result.begin(),
                 [](double value) { return static_cast<Index>(value); });
  return result;
}

}  // namespace

Options Options::catalogue() {
  Options options;
  options.reads_database_ = false;
  return options;
}

std::vector<std::string> Options::read_fields(const Option& option, const std::string& values,
                                              bool is_list) {
  declarations_.push_back({topic_, option, is_list ? "list, each " + values : values, ""});
  const std::optional<std::string> value = reads_database_ ? find_value(option.name) : std::nullopt;
  if (!value) {
    return {};
  }
  if (value->empty()) {
    throw InputError(option.name, ": has no value, expected ", values);
  }
  return is_list ? split(*value, ',') : std::vector{*value};
}

std::vector<double> Options::read_numbers(const Option& option, const Range& range, bool is_whole,
                                          bool is_list) {
  constexpr double largest_whole = 1e15;  // Exact as a double, and far from overflow as an Index.
  const std::string expected = (is_whole ? "a whole number " : "a number ") + range.description();
  std::vector<double> numbers;
  for (const std::string& field : read_fields(option, expected, is_list)) {
    const std::optional<double> number = parse_number(field);
    if (!number || !range.contains(*number) || (is_whole && *number != std::trunc(*number))) {
      throw InputError(option.name, ": got '", field, "', expected ", expected);
    }
    if (is_whole && std::abs(*number) > largest_whole) {
      throw InputError(option.name, ": ", field, " is too large for any index type");
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<Index> Options::read_names(const Option& option, const std::vector<std::string>& names,
                                       bool is_list) {
  const std::string expected = "one of " + joined(names, ", ");
  std::vector<Index> positions;
  for (const std::string& field : read_fields(option, expected, is_list)) {
    const auto found = std::find(names.begin(), names.end(), lower_case(field));
    if (found == names.end()) {
      throw InputError(option.name, ": got '", field, "', expected ", expected);
    }
    positions.push_back(found - names.begin());
  }
  return positions;
}

std::optional<double> Options::real(const Option& option, const Range& range) {
  return only(read_numbers(option, range, false, false));
}

double Options::real(const Option& option, const Range& range, double fallback) {
  const std::optional<double> value = real(option, range);
  declarations_.back().fallback = text(fallback);
  return value.value_or(fallback);
}

std::optional<Index> Options::integer(const Option& option, const Range& range) {
  return only(whole(read_numbers(option, range, true, false)));
}

Index Options::integer(const Option& option, const Range& range, Index fallback) {
  const std::optional<Index> value = integer(option, range);
  declarations_.back().fallback = text(fallback);
  return value.value_or(fallback);
}

std::vector<double> Options::reals(const Option& option, const Range& range) {
  return read_numbers(option, range, false, true);
}

std::vector<Index> Options::integers(const Option& option, const Range& range) {
  return whole(read_numbers(option, range, true, true));
}

std::optional<std::string> Options::word(const Option& option) {
  return only(read_fields(option, "a name", false));
}

std::string Options::word(const Option& option, const std::string& fallback) {
  const std::optional<std::string> value = word(option);
  declarations_.back().fallback = fallback;
  return value.value_or(fallback);
}

bool Options::flag(const Option& option, bool fallback) {
  declarations_.push_back({topic_, option, "nothing, true or false", fallback ? "true" : "false"});
  PetscBool value = fallback ? PETSC_TRUE : PETSC_FALSE;
  if (reads_database_) {
    petsc::blaming_options(option.name, [&] {
      petsc::check(PetscOptionsGetBool(nullptr, nullptr, option.name.c_str(), &value, nullptr));
    });
  }
  return value == PETSC_TRUE;
}

std::optional<bool> Options::flag_if_set(const Option& option) {
  const bool value = flag(option);
  declarations_.back().fallback.clear();
  return reads_database_ && find_value(option.name) ? std::optional(value) : std::nullopt;
}

void Options::refuse(const std::vector<std::string>& prefixes, const std::string& reason) const {
  if (const std::string given = reads_database_ ? options_starting_with(prefixes) : "";
      !given.empty()) {
    throw InputError(given, ": ", reason);
  }
}

HiddenOptions::HiddenOptions(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (const std::optional<std::string> value = find_value(name)) {
      hidden_.emplace_back(name, *value);
      petsc::check(PetscOptionsClearValue(nullptr, name.c_str()));
    }
  }
}

HiddenOptions::~HiddenOptions() {
  for (const auto& [name, value] : hidden_) {
    PetscBool is_set = PETSC_FALSE;
    static_cast<void>(PetscOptionsSetValue(nullptr, name.c_str(), value.c_str()));
    static_cast<void>(PetscOptionsHasName(nullptr, nullptr, name.c_str(), &is_set));  // As read.
  }
}

std::string all_options() {
  char* line = nullptr;
  petsc::check(PetscOptionsGetAll(nullptr, &line));
  std::string result(trimmed(line != nullptr ? line : ""));
  petsc::check(PetscFree(line));
  return result;
}

std::string quoted_value(const std::string& value) {
  if (value.find_first_of(" \t\n\r#\"'$`\\!&|;<>()[]{}*?~") == std::string::npos) {
    return value;
  }
  if (value.find_first_of("\"$`\\!") == std::string::npos) {
    return '"' + value + '"';
  }
  std::string word = "'";
  for (const char letter : value) {
    word += letter == '\'' ? R"('"'"')" : std::string(1, letter);
  }
  return word + "'";
}

std::string quoted_options() {
  const std::string all = all_options();
  std::vector<std::string> words;
  for (std::size_t start = 0; start < all.size();) {
    words.push_back(all.substr(start, all.find(' ', start) - start));
    start += words.back().size() + 1;
    if (const std::string value = find_value(words.back()).value_or(""); !value.empty()) {
      words.push_back(quoted_value(value));
      start += value.size() + 1;
    }
    start = std::min(all.find_first_not_of(' ', start), all.size());
  }
  return joined(words, " ");
}

std::string options_starting_with(const std::vector<std::string>& prefixes) {
  std::vector<std::string> kept;
  bool is_keeping = false;
  for (const std::string& word : split(all_options(), ' ')) {
    if (word.starts_with('-') && !parse_number(word)) {
      is_keeping = std::any_of(prefixes.begin(), prefixes.end(), [&](const std::string& prefix) {
        return lower_case(word).starts_with(prefix);
      });
    }
    if (is_keeping) {
      kept.push_back(word);
    }
  }
  return joined(kept, " ");
}

}  // namespace nuboltz
