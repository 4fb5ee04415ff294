#include <algorithm>
#include <nuboltz/files/header_words.hpp>
#include <nuboltz/files/quantities.hpp>
#include <nuboltz/files/table_header.hpp>

namespace nuboltz {
namespace {

using LineSpan = std::span<const std::string>;

/// The header is sought among so many lines and letters above the numbers.
constexpr Index most_header_lines = 300;
constexpr std::size_t most_header_letters = 300'000;

constexpr std::size_t longest_remark = 500;

Index known_names(const Fields& names) {
  return std::ranges::count_if(
      names, [](const std::string& name) { return read_label(name).quantity != nullptr; });
}

/// A remark that merely mentions the columns has more unknown words than the header.
Index score(const TableHeader& header) {
  return 2 * known_names(header.names) - std::ssize(header.names);
}

bool replaces(const TableHeader& below, const TableHeader& above) {
  if (above.line < 0 ||
      (!below.is_comment && above.is_comment && (below.fits || score(below) > 0))) {
    return true;
  }
  if (below.fits != above.fits) {
    return below.fits && (above.is_comment || score(above) <= 0 || !below.is_comment);
  }
  return std::pair(score(below), !below.is_comment) >= std::pair(score(above), !above.is_comment);
}

/// Whether the rows start with a count or a word, as those of pandas, R and KEPLER do.
bool starts_with_index(LineSpan rows) {
  return std::ranges::all_of(
      rows.first(std::min<std::size_t>(rows.size(), 20)), [](const auto& row) {
        const Fields fields = text_fields(row);
        return !is_number_row(fields) || !looks_numeric(fields[0]) ||
               fields[0].find_first_not_of("0123456789") == std::string::npos;
      });
}

/// The likeliest reading of a line as the header of these rows.
std::optional<TableHeader> header_among(const std::vector<Fields>& ways, LineSpan rows) {
  std::optional<TableHeader> unfit;
  for (const Fields& names : ways) {
    if (!is_table_header(names)) {
      continue;
    }
    TableHeader header{0, names};
    header.fits = !rows.empty() && text_fields(rows[0], std::ssize(names));
    if (!header.fits && !rows.empty() &&
        std::ssize(text_fields(rows[0])) == std::ssize(names) + 1 && !names[0].empty() &&
        starts_with_index(rows)) {
      header.names.insert(header.names.begin(), "");
      header.fits = header.adds_index = true;
    }
    if (header.fits) {
      return header;
    }
    unfit = unfit ? unfit : header;
  }
  return unfit;
}

/// The header between two lines, of the rows that start at the second.
TableHeader find_header(LineSpan lines, Index start, Index first_row) {
  const LineSpan rows = lines.subspan(first_row);
  TableHeader best;
  Index top = first_row;
  for (std::size_t letters = 0;
       top > std::max(start, first_row - most_header_lines) && letters < most_header_letters;) {
    letters += lines[--top].size();
  }
  for (Index line = top; line < first_row; ++line) {
    if (auto header = header_among(ways_to_divide(without_comment_marks(lines[line])), rows)) {
      header->line = line;
      header->is_comment = is_comment(lines[line]);
      best = replaces(*header, best) ? *header : best;
    }
  }
  if (!best.fits && (best.is_comment || score(best) <= 0)) {
    const auto legend = header_among({legend_names(remarks_above(lines, first_row, -1))}, rows);
    if (legend && legend->fits) {
      best = *legend;
      best.line = first_row - 1;
    }
  }
  return best;
}

/// A legend's "1 radius in 1000 km" or a header's "1 r 2 rho" has numbers too.
bool starts_data(const std::string& line) {
  const Fields fields = text_fields(line);
  return is_number_row(fields) && !byte_description(line) && !is_table_header(fields);
}

}  // namespace

bool is_table_header(const Fields& names) {
  return std::ranges::any_of(names,
                             [](const std::string& name) {
                               const Quantity* quantity = read_label(name).quantity;
                               return quantity != nullptr &&
                                      std::string_view(quantity->name).ends_with("radius");
                             }) &&
         (known_names(names) > 1 || (names.size() > 1 && std::ranges::count(names, "r_km") > 0));
}

Fields remarks_above(std::span<const std::string> lines, Index end, Index header_line) {
  Fields remarks;
  for (Index line = std::max<Index>(0, end - most_header_lines); line < end; ++line) {
    if (line != header_line && lines[line].size() < longest_remark) {
      remarks.emplace_back(without_comment_marks(lines[line]));
    }
  }
  return remarks;
}

TableHeader locate_header(std::span<const std::string> lines) {
  constexpr int most_attempts = 20;
  TableHeader unfit;
  Index start = 0;
  // A title may hold numbers too, so further blocks of them are tried.
  for (int attempt = 0; attempt < most_attempts && start < std::ssize(lines); ++attempt) {
    const Index first_row =
        std::find_if(lines.begin() + start, lines.end(), starts_data) - lines.begin();
    TableHeader header = find_header(lines, start, first_row);
    header.first_row = first_row;
    if (header.fits || score(header) > 0) {
      return header;
    }
    unfit = unfit.line < 0 ? header : unfit;
    start = std::find_if_not(lines.begin() + first_row, lines.end(), starts_data) - lines.begin();
  }
  return unfit;
}

}  // namespace nuboltz
