#include <algorithm>
#include <nuboltz/files/header_words.hpp>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/unit_factor.hpp>

namespace nuboltz {
namespace {

/// Drops a "columns:" or the like.
std::string_view without_caption(std::string_view line) {
  const std::size_t end = line.find_first_of(":=");
  const std::string caption = replaced_all(lower_case(trimmed(line.substr(0, end))), " ", "");
  return end != std::string_view::npos &&
                 is_among(caption,
                          "columns column cols columnnames columnsare datacolumns fields variables "
                          "names header format units unit")
             ? line.substr(end + 1)
             : line;
}

/// The 2 of "2", "2:", "col2", "[2]=" or "(2)".
std::optional<double> column_count(std::string word) {
  word.erase(0, lower_case(word).starts_with("col") ? 3 : 0);
  std::erase_if(word, [](char letter) {
    return std::string_view("[]():=.$").find(letter) != std::string_view::npos;
  });
  return word.find_first_not_of("0123456789") == std::string::npos ? parse_number(word)
                                                                   : std::nullopt;
}

/// The words between blanks, each with the brackets behind it, and without counts before them.
Fields header_words_of(std::string_view line) {
  Fields words = divided(line, ' ');
  const bool is_counted = words.size() > 3 && column_count(words[0]) <= 1.0 &&
                          column_count(words[0]) && !column_count(words[1]);
  double next = is_counted ? column_count(words[0]).value_or(0) : -1;
  Fields names;
  bool starts_name = true;
  for (const std::string& word : words) {
    if (is_counted && column_count(word) == next) {
      ++next;
      starts_name = true;
    } else if (names.empty() || (is_counted ? starts_name
                                            : word.find_first_of("[(<") != 0 ||
                                                  word.find('=') != std::string::npos)) {
      names.push_back(word);
      starts_name = false;
    } else {
      names.back() += " " + word;
    }
  }
  return names;
}

/// How many words from the front make up one name or unit, as "electron fraction" and "g cm-3" do.
std::size_t phrase_length(std::span<const std::string> words) {
  constexpr std::size_t longest = 5;
  for (std::size_t length = std::min(longest, words.size()); length > 1; --length) {
    const std::string phrase = joined(words.first(length), " ");
    const std::string& last = words[length - 1];
    const Label label = read_label(phrase);
    // These are columns of their own: a mass, and the r of "v r".
    const bool is_own_name = is_among(lower_case(last), "m s c k r") && last != "K";
    const bool has_fit_unit = label.quantity != nullptr &&
                              (label.unit.empty() || unit_factor(label.unit, label.quantity->unit));
    const bool is_list = std::ranges::all_of(words.first(length), [](const std::string& word) {
      return read_label(word).quantity != nullptr;
    });
    if ((has_fit_unit && !is_own_name && !is_list && !last.empty() && !words[0].empty() &&
         (length == 2 || words[1] == "in" || !is_unit(words[1]) ||
          last.find('-') != std::string::npos || words[length - 2] == "/")) ||
        (length == 2 && last.find('-') != std::string::npos && last.front() != '-' &&
         is_unit(words[0]) && is_unit(last))) {
      return length;
    }
  }
  return 1;
}

Fields in_phrases(std::span<const std::string> words) {
  Fields phrases;
  while (!words.empty()) {
    const std::size_t length = phrase_length(words);
    phrases.push_back(joined(words.first(length), " "));
    words = words.subspan(length);
  }
  return phrases;
}

/// KEPLER's names start with "cell", up to "cell Y_e"; those behind it are single words.
Fields kepler_names(const Fields& words) {
  Fields names;
  bool is_open = false;
  for (const std::string& word : words) {
    if (is_open && lower_case(word) != "cell") {
      names.back() += " " + word;
    } else {
      names.push_back(word);
    }
    const std::string name = lower_case(names.back());
    is_open = name.starts_with("cell") && name != "cell y_e";
  }
  return names;
}

Fields between_wide_gaps(std::string_view line) {
  Fields names = divided(replaced_all(trimmed(line), "  ", "\t"), '\t');
  std::erase(names, "");
  return names;
}

/// The name in a legend's words, which may go on to explain it.
std::string legend_name(const Fields& words) {
  std::string name = joined(words, " ");
  if (const Label whole = read_label(name);
      whole.quantity != nullptr && (whole.unit.empty() || is_unit(whole.unit))) {
    return name;
  }
  for (std::size_t length = std::min<std::size_t>(words.size(), 5); length > 0; --length) {
    std::string start = joined(std::span(words).first(length), " ");
    const bool is_set_off = length == words.size() || start.ends_with(',') ||
                            start.ends_with(':') || words[length].find_first_of("[(-=:") == 0 ||
                            read_label(words[length]).quantity == read_label(start).quantity;
    if (!is_set_off || read_label(start).quantity == nullptr) {
      continue;
    }
    for (const std::string& word : std::span(words).subspan(length)) {
      if (word.find_first_of("[(") == 0 && is_unit(word)) {
        return text(start, " ", word);
      }
    }
    return start;
  }
  return name;
}

/// The last lines, as far as each is nothing but a known name.
Fields listed_names(std::span<const std::string> lines) {
  Fields names;
  for (const std::string& line : lines) {
    if (read_label(line).quantity != nullptr) {
      names.push_back(line);
    } else if (!trimmed(line).empty()) {
      names.clear();
    }
  }
  return names;
}

/// Whether a remark says that the whole file is in cgs.
bool declares_cgs(const std::string& line) {
  const std::string plain = replaced_all(lower_case(line), "c.g.s", "cgs");
  const auto has = [&](const char* part) { return plain.find(part) != std::string::npos; };
  return has("cgs") && !has("convert") && !has("from") && !has("not ") && !has("except") &&
         (has("unit") || has("all ") || trimmed(plain) == "cgs");
}

/// The value of a key in ECSV's "- {name: r, unit: km, datatype: float64}".
std::string ecsv_value(const std::string& line, const std::string& key) {
  const std::size_t start = line.find(key + ": ");
  if (start == std::string::npos) {
    return "";
  }
  const std::string rest = line.substr(start + key.size() + 2);
  return divided(rest.substr(0, rest.find('}')), ',')[0];
}

std::string ecsv_unit(std::span<const std::string> lines, const std::string& name) {
  std::string current;
  for (const std::string& line : lines) {
    current = line.starts_with("- ") ? ecsv_value(line, "name") : current;
    if (current == name && !ecsv_value(line, "unit").empty()) {
      return ecsv_value(line, "unit");
    }
  }
  return "";
}

}  // namespace

std::vector<Fields> ways_to_divide(std::string_view line) {
  line = without_caption(line);
  std::vector<Fields> ways;
  if (const char separator = separator_of(line); separator != ' ') {
    ways.push_back(divided(line, separator));
  }
  if (line.find('\t') != std::string_view::npos) {
    ways.push_back(divided(line, '\t'));
  }
  const Fields words = header_words_of(line);
  if (lower_case(joined(words, " ")).find("cell outer radius") != std::string::npos) {
    ways.push_back(kepler_names(words));
  }
  // A gap within a name is no wider than those between the names.
  const Fields wide = between_wide_gaps(line);
  if (std::ranges::none_of(wide, [](const std::string& name) {
        const Fields parts = in_phrases(header_words_of(name));
        return std::ranges::count_if(parts, [](const std::string& part) {
                 return read_label(part).quantity != nullptr;
               }) > 1;
      })) {
    ways.push_back(wide);
  }
  for (const Fields& names : {in_phrases(words), words, in_phrases(divided(line, ' '))}) {
    ways.push_back(names);
  }
  for (Fields& names : ways) {
    while (!names.empty() && names.back().empty()) {
      names.pop_back();
    }
    if (!names.empty() && names[0].starts_with('#')) {
      names[0] = std::string(without_comment_marks(names[0]));
    }
  }
  return ways;
}

std::optional<std::string> byte_description(const std::string& line) {
  const std::size_t format = line.find_first_not_of("0123456789- ");
  if (format == std::string::npos || line.find('-') > format ||
      line.find_first_of("0123456789") > format) {
    return std::nullopt;
  }
  const Fields words = divided(std::string_view(line).substr(format), ' ');
  if (words.size() < 3 || words[0].find_first_of("AIFED") != 0 ||
      !parse_number(words[0].substr(1))) {
    return std::nullopt;
  }
  // These journals put the unit of a logarithm in brackets.
  return text(words[2], " [",
              words[1].starts_with('[') && !words[2].starts_with("log") ? "log" : "", words[1],
              "]");
}

Fields legend_names(std::span<const std::string> lines) {
  Fields described;
  Fields counted;
  double next = 0;
  for (const std::string& line : lines) {
    if (const std::optional<std::string> name = byte_description(line)) {
      described.push_back(*name);
      continue;
    }
    std::string rest(trimmed(without_caption(line)));
    for (const std::string_view word : {"column", "col.", "col"}) {
      rest.erase(0, lower_case(rest).starts_with(word) ? word.size() : 0);
    }
    const std::size_t start =
        std::min(rest.find_first_not_of("0123456789[]():=.-$ \t"), rest.size());
    const std::optional<double> count =
        column_count(replaced_all(replaced_all(trimmed(rest.substr(0, start)), " ", ""), "-", ""));
    if (!count || start == rest.size() || (count != next && count > 1.0)) {
      continue;
    }
    if (count != next) {
      counted.clear();
    }
    next = *count + 1;
    counted.push_back(legend_name(divided(rest.substr(start), ' ')));
  }
  return !described.empty() ? described : (counted.size() > 1 ? counted : listed_names(lines));
}

bool is_unit_row(const Fields& fields) {
  const Index units = std::ranges::count_if(fields, is_unit);
  const Index plain = std::ranges::count_if(
      fields, [](const std::string& field) { return unit_factor(field, "1").has_value(); });
  return units > plain && units >= 2 &&
         2 * units >= std::ssize(fields) - std::ranges::count(fields, "") &&
         std::ranges::count_if(fields, looks_numeric) == std::ranges::count(fields, "1");
}

std::string remarked_unit(std::span<const std::string> lines, const std::string& name) {
  if (std::string unit = ecsv_unit(lines, name); !unit.empty()) {
    return unit;
  }
  const Quantity* quantity = read_label(name).quantity;
  std::string found;
  std::string system;
  for (const std::string& line : lines) {
    system = declares_cgs(line) ? "cgs" : system;
    for (const Fields& remarks : ways_to_divide(line)) {
      for (const std::string& remark : remarks) {
        const Label label = read_label(replaced_all(remark, "=", ":"));
        // "T = 1e9 K" gives a value, and no unit.
        const bool is_value = remark.find_first_of("[(") == std::string::npos &&
                              label.unit.find_first_of("0123456789") == 0 &&
                              remark.find(" in ") == std::string::npos;
        if (label.quantity != quantity || is_value || !unit_factor(label.unit, quantity->unit)) {
          continue;
        }
        if (!found.empty() &&
            unit_factor(found, quantity->unit) != unit_factor(label.unit, quantity->unit)) {
          return "";
        }
        found = label.unit;
      }
    }
  }
  return found.empty() ? system : found;
}

}  // namespace nuboltz
