#pragma once

#include <array>
#include <csignal>

namespace nuboltz {

/// While it lives, SIGTERM, SIGINT and SIGUSR1 are only noted, and a file that grows beyond its
/// limit is an error and no signal.
class StopSignals {
 public:
  StopSignals();
  ~StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;

  /// The number of the last signal noted; 0 if there has been none.
  [[nodiscard]] static int received();
  [[nodiscard]] static const char* name_of(int number);

 private:
  std::array<struct sigaction, 4> previous_{};
};

}  // namespace nuboltz
