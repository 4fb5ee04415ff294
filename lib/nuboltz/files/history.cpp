#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <nuboltz/files/history.hpp>
#include <nuboltz/files/text_output.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {
namespace {

/// The checksum is the text as a number in base 257, modulo a prime that a double holds.
void extend(History::Mark& mark, const std::string& words) {
  constexpr std::uint64_t prime = (1ULL << 53U) - 111;
  auto checksum = static_cast<std::uint64_t>(mark.checksum);
  for (const unsigned char letter : words) {
    checksum = (checksum * 257 + letter) % prime;
  }
  mark = {mark.bytes + static_cast<double>(words.size()), static_cast<double>(checksum)};
}

}  // namespace

History::History(MPI_Comm comm, std::string path, const std::string& earlier)
    : comm_(comm), path_(std::move(path)) {
  on_first_rank(comm_, [&] {
    if (!earlier.empty()) {
      write_text(MPI_COMM_SELF, path_, earlier.substr(0, earlier.size() - 1));
      extend(mark_, earlier);
      names_ = split(earlier.substr(0, earlier.find('\n')), ',');
    }
  });
}

void History::append(const Row& row) {
  on_first_rank(comm_, [&] {
    if (names_.empty()) {
      std::ranges::transform(row, std::back_inserter(names_), &Row::value_type::first);
    }
    std::vector<std::string> values;
    for (const std::string& name : names_) {
      const auto found = std::ranges::find(row, name, &Row::value_type::first);
      const double value = found != row.end() ? found->second : NAN;
      values.push_back(name == "step" ? text(static_cast<long long>(value)) : exact_text(value));
    }
    if (!file_.is_open()) {
      file_.open(path_, mark_.bytes > 0 ? std::ios::app : std::ios::trunc);
    }
    const std::string lines =
        (mark_.bytes > 0 ? "" : joined(names_, ",") + '\n') + joined(values, ",") + '\n';
    if (!(file_ << lines).flush()) {
      const std::string cause = std::strerror(errno);
      std::error_code ignored;
      file_.close();
      std::filesystem::resize_file(path_, static_cast<std::uintmax_t>(mark_.bytes), ignored);
      throw Error(path_, ": cannot be written: ", cause);
    }
    extend(mark_, lines);
  });
}

std::optional<std::string> History::text_until(const std::string& path, const Mark& mark) {
  std::error_code error;
  const auto size = static_cast<double>(std::filesystem::file_size(path, error));
  if (error || !(mark.bytes > 0 && mark.bytes <= size)) {
    return std::nullopt;
  }
  std::string words(static_cast<std::size_t>(mark.bytes), '\0');
  std::ifstream(path).read(words.data(), std::ssize(words));
  Mark found;
  extend(found, words);
  return found.checksum == mark.checksum ? std::optional(words) : std::nullopt;
}

}  // namespace nuboltz
