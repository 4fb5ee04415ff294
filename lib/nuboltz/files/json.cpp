#include <algorithm>
#include <cmath>
#include <iomanip>
#include <nuboltz/files/json.hpp>
#include <nuboltz/support/text.hpp>

namespace nuboltz {
namespace {

/// The bytes of the UTF-8 letter beyond ASCII that starts the text; 0 if none does.
std::size_t wide_letter_length(std::string_view words) {
  const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(words[at]); };
  if (byte(0) < 0xc2 || byte(0) > 0xf4) {
    return 0;
  }
  const std::size_t length = 2 + (byte(0) >= 0xe0 ? 1 : 0) + (byte(0) >= 0xf0 ? 1 : 0);
  for (std::size_t at = 1; at < length; ++at) {
    if (at >= words.size() || (byte(at) & 0xc0) != 0x80) {
      return 0;
    }
  }
  return length;
}

/// A byte that is not UTF-8, as a path may hold, is read as Latin-1.
std::string json_string(std::string_view words) {
  std::string result = "\"";
  while (!words.empty()) {
    const auto byte = static_cast<unsigned char>(words[0]);
    const std::size_t wide = wide_letter_length(words);
    if (byte == '"' || byte == '\\') {
      result += {'\\', words[0]};
    } else if (wide == 0 && (byte < 0x20 || byte > 0x7e)) {
      result += text("\\u", std::hex, std::setfill('0'), std::setw(4), static_cast<int>(byte));
    } else {
      result += words.substr(0, std::max<std::size_t>(wide, 1));
    }
    words.remove_prefix(std::max<std::size_t>(wide, 1));
  }
  return result + '"';
}

}  // namespace

Json& Json::add(const std::string& key, const std::string& value) {
  std::string member = text("  ", json_string(key), ": ");
  for (const char letter : value) {
    member += letter == '\n' ? "\n  " : std::string(1, letter);
  }
  members_.push_back(member);
  return *this;
}

Json& Json::set(const std::string& key, double number) {
  constexpr double largest_count = 1e15;
  if (number == std::trunc(number) && std::abs(number) < largest_count) {
    return add(key, std::to_string(static_cast<long long>(number)));
  }
  return add(key, std::isfinite(number) ? exact_text(number) : "null");
}

Json& Json::set(const std::string& key, const std::string& words) {
  return add(key, json_string(words));
}

Json& Json::set(const std::string& key, const std::vector<std::string>& list) {
  std::vector<std::string> items(list.size());
  std::ranges::transform(list, items.begin(), json_string);
  return add(key, text("[", joined(items, ", "), "]"));
}

Json& Json::set(const std::string& key, const Json& object) { return add(key, object.str()); }

std::string Json::str() const {
  return members_.empty() ? "{}" : text("{\n", joined(members_, ",\n"), "\n}");
}

}  // namespace nuboltz
