#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/text_file.hpp>

namespace nuboltz {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t largest_file = std::size_t{64} << 20;

/// The wide encoding shown by a byte-order mark or by the zero half of a first ASCII letter.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) {
    return "UTF-32";
  }
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) {
    return "UTF-16";
  }
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& path) {
  std::string result(2 * bytes.size(), '\0');
  char* source = bytes.data();
  char* target = result.data();
  std::size_t source_left = bytes.size();
  std::size_t target_left = result.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &source, &source_left, &target, &target_left);
    iconv_close(converter);
  }
  if (source_left != 0) {
    throw InputError(path, ": starts like ", encoding, " text but does not decode as such");
  }
  result.resize(result.size() - target_left);
  return result;
}

}  // namespace

void require_readable_file(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError(path, ": is a folder, expected a file");
  }
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored)) {
    throw InputError(path, ": is a pipe or device, expected a regular file");
  }
  if (!std::ifstream(path)) {
    throw InputError(path, ": cannot be read: ", std::strerror(errno));
  }
}

std::vector<std::string> read_text_lines(const std::string& path) {
  require_readable_file(path);
  if (std::filesystem::file_size(path) > largest_file) {
    throw InputError(path, ": is larger than the 64 MiB allowed for a text file");
  }
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  std::string content = bytes.str();
  if (content.starts_with("\x1f\x8b") || content.starts_with("PK\x03\x04")) {
    throw InputError(path, ": is compressed or a workbook, expected text; unpack or export it");
  }
  if (const char* encoding = wide_encoding(content)) {
    content = to_utf8(content, encoding, path);
  }
  if (content.find('\0') != std::string::npos) {
    throw InputError(path, ": holds binary data, expected text");
  }
  constexpr std::array<std::array<std::string_view, 2>, 10> plain_forms{{
      {"\ufeff", ""},  // Byte-order mark.
      {"\x1a", ""},    // End-of-file mark of DOS.
      {"\r\r\n", "\n"},
      {"\r\n", "\n"},
      {"\r", "\n"},
      {"\u00a0", " "},
      {"\u202f", " "},
      {"\u2009", " "},
      {"\u2212", "-"},
      {"\u2013", "-"},
  }};
  for (const auto& [from, to] : plain_forms) {
    content = replaced_all(content, from, to);
  }
  std::vector<std::string> lines;
  std::istringstream stream(content);
  for (std::string line; std::getline(stream, line);) {
    lines.push_back(line);
  }
  return lines;
}

}  // namespace nuboltz
