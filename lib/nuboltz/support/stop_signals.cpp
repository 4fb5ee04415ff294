#include <nuboltz/support/stop_signals.hpp>

namespace nuboltz {
namespace {

constexpr std::array handled_signals{SIGTERM, SIGINT, SIGUSR1, SIGXFSZ};

volatile std::sig_atomic_t last_signal = 0;

void note_signal(int number) { last_signal = number; }

}  // namespace

StopSignals::StopSignals() {
  last_signal = 0;
  for (std::size_t entry = 0; entry < handled_signals.size(); ++entry) {
    struct sigaction action {};
    action.sa_handler = handled_signals[entry] == SIGXFSZ ? SIG_IGN : note_signal;
    action.sa_flags = SA_RESTART;
    sigaction(handled_signals[entry], &action, &previous_[entry]);
  }
}

StopSignals::~StopSignals() {
  for (std::size_t entry = 0; entry < handled_signals.size(); ++entry) {
    sigaction(handled_signals[entry], &previous_[entry], nullptr);
  }
}

int StopSignals::received() { return last_signal; }

const char* StopSignals::name_of(int number) {
  if (number == SIGUSR1) {
    return "SIGUSR1";
  }
  return number == SIGINT ? "SIGINT" : "SIGTERM";
}

}  // namespace nuboltz
