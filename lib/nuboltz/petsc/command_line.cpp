#include <algorithm>
#include <cctype>
#include <nuboltz/petsc/command_line.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/text_file.hpp>
#include <utility>

namespace nuboltz {
namespace {

/// A dash and a letter, unless it is a number that is not finite.
bool is_option_name(const std::string& word) {
  const std::string name = lower_case(word);
  return name.size() > 1 && name[0] == '-' &&
         std::isalpha(static_cast<unsigned char>(name[1])) != 0 && name != "-inf" &&
         name != "-infinity";
}

/// The words of a line up to its comment. Quotes keep a value with spaces or a # together.
std::vector<std::string> words_of(std::string_view line, const std::string& place) {
  std::vector<std::string> words;
  for (line = trimmed(line); !line.empty() && line[0] != '#'; line = trimmed(line)) {
    const auto at_quote = [&] { return line.starts_with('"') || line.starts_with('\''); };
    std::string& word =
        words.emplace_back(at_quote() ? "" : line.substr(0, line.find_first_of(" \t#")));
    line.remove_prefix(word.size());
    // Quoted parts that touch are one word, as in a shell.
    while (at_quote()) {
      const std::size_t end = line.find(line[0], 1);
      if (end == std::string_view::npos) {
        throw InputError(place, ": the quote is not closed");
      }
      word += line.substr(1, end - 1);
      line.remove_prefix(end + 1);
    }
  }
  return words;
}

void append_options(const std::vector<std::string>& words, const std::string& place, int depth,
                    std::vector<std::string>& result);

/// Words that cannot be an option which has lost its dash.
bool is_title(const std::vector<std::string>& words) {
  return (words.size() > 2 || std::isupper(static_cast<unsigned char>(words[0][0])) != 0) &&
         words[0].find_first_of("_=") == std::string::npos && words[0][0] != '-' &&
         std::ranges::none_of(
             words, [](const std::string& word) { return is_option_name(word) || word == "="; });
}

void append_file(const std::string& path, int depth, std::vector<std::string>& result) {
  constexpr int deepest_nesting = 16;
  if (depth > deepest_nesting) {
    throw InputError(path, ": options files include each other without end");
  }
  int number = 0;
  bool is_first = true;
  for (const std::string& line : read_text_lines(path)) {
    const std::string place = text(path, ", line ", ++number);
    const std::vector<std::string> words = words_of(line, place);
    if (!words.empty() && !(std::exchange(is_first, false) && is_title(words))) {
      append_options(words, place, depth, result);
    }
  }
}

void append_options(const std::vector<std::string>& words, const std::string& place, int depth,
                    std::vector<std::string>& result) {
  for (std::size_t word = 0; word < words.size(); ++word) {
    const std::string& name = words[word];
    if (!is_option_name(name) || name.find('=') != std::string::npos) {
      throw InputError(place, ": '", name, "' is no option; expected -name or -name value, ",
                       "with one dash, and lists as a,b,c without spaces");
    }
    const bool has_value = word + 1 < words.size() && !is_option_name(words[word + 1]);
    if (lower_case(name) == "-options_file") {
      if (!has_value) {
        throw InputError(place, ": -options_file has no value, expected a file");
      }
      append_file(words[++word], depth + 1, result);
      continue;
    }
    result.push_back(name);
    if (has_value) {
      result.push_back(words[++word]);
    }
  }
}

}  // namespace

std::vector<std::string> words_of_lines(const std::string& lines, const std::string& place) {
  std::vector<std::string> words;
  for (const std::string& line : split(lines, '\n')) {
    std::ranges::move(words_of(line, place), std::back_inserter(words));
  }
  return words;
}

OptionList option_list(const std::vector<std::string>& arguments) {
  OptionList options;
  for (const std::string& word : arguments) {
    if (options.empty() || is_option_name(word)) {
      options.emplace_back(lower_case(word), "");
    } else {
      options.back().second = word;
    }
  }
  return options;
}

OptionList option_list(const std::string& line, const std::string& place) {
  return option_list(words_of(line, place));
}

std::vector<std::string> expand_options_files(const std::vector<std::string>& arguments) {
  std::vector<std::string> result;
  append_options(arguments, "command line", 0, result);
  return result;
}

}  // namespace nuboltz
