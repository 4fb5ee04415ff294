#pragma once

#include <string>
#include <vector>

namespace nuboltz {

/// A JSON object to be written, whose members keep their order.
class Json {
 public:
  /// A number that is not finite becomes null.
  Json& set(const std::string& key, double number);
  Json& set(const std::string& key, const std::string& words);
  Json& set(const std::string& key, const std::vector<std::string>& list);
  Json& set(const std::string& key, const Json& object);

  [[nodiscard]] std::string str() const;

 private:
  Json& add(const std::string& key, const std::string& value);

  std::vector<std::string> members_;
};

}  // namespace nuboltz
