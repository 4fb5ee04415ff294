#pragma once

#include <nuboltz/support/text.hpp>
#include <stdexcept>

namespace nuboltz {

/// A run that failed. Drivers exit with code 1.
class Error : public std::runtime_error {
 public:
  template <class... Parts>
  explicit Error(const std::string& first, const Parts&... rest)
      : std::runtime_error(text(first, rest...)) {}
};

/// Bad input: the message names the option, or the file and the place in it. Exit code 2.
class InputError : public Error {
 public:
  using Error::Error;
};

}  // namespace nuboltz
