#pragma once

#include <helpers/files.hpp>

namespace nuboltz::test {

struct Outcome {
  int exit_code;
  std::string printed;  ///< Standard output and error.
};

/// Runs one of the project's programs, under mpiexec if there is more than one rank.
Outcome launch(const std::string& program, const std::string& arguments, int ranks = 1);

/// Runs commands that may name those programs.
Outcome in_shell(const std::string& script);

/// A run of nuboltz that must succeed, with its own output folder.
class FinishedRun {
 public:
  explicit FinishedRun(const std::string& arguments, int ranks = 1);

  [[nodiscard]] const std::string& printed() const { return printed_; }
  [[nodiscard]] std::string file(const std::string& name) const { return scratch_.path(name); }

  [[nodiscard]] bool has_two_moments() const {
    return printed_.find("two moments") != std::string::npos;
  }

  /// From final.h5.
  [[nodiscard]] std::vector<double> operator[](const std::string& dataset) const {
    return read_dataset(file("final.h5"), dataset);
  }

  /// The number in summary.json under these keys, each within the one before.
  [[nodiscard]] double summary(const std::vector<std::string>& keys) const;

 private:
  Scratch scratch_;
  std::string printed_;
};

/// "-options_file .../options/NAME.opts "
std::string shipped_options(const std::string& name);

}  // namespace nuboltz::test
