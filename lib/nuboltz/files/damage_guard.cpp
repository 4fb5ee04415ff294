#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <ctime>
#include <nuboltz/files/damage_guard.hpp>
#include <nuboltz/support/text.hpp>
#include <utility>

namespace nuboltz::hdf5 {
namespace {

constexpr std::array damage_signals{SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGVTALRM};

/// A process has one set of signal handlers, and so one of these.
struct {
  std::string program;  ///< Empty while guards do nothing.
  const DamageGuard* innermost = nullptr;
  std::string_view message;
  std::time_t deadline = 0;
  std::array<struct sigaction, damage_signals.size()> usual_actions{};
} guarding;

void exit_as_bad_input(int signal) {
  // Other threads also spend the processor's time, so the clock must agree.
  if (signal == SIGVTALRM && std::time(nullptr) < guarding.deadline) {
    return;
  }
  [[maybe_unused]] const auto written =
      write(STDERR_FILENO, guarding.message.data(), guarding.message.size());
  _exit(2);
}

void set_processor_alarm(double seconds) {
  const itimerval timer{{1, 0}, {static_cast<time_t>(seconds), 0}};
  setitimer(ITIMER_VIRTUAL, &timer, nullptr);
}

}  // namespace

void exit_on_damaged_files(const std::string& program) {
  guarding.program = program;
  // An endless recursion leaves no room for the handler on the usual stack.
  static std::array<char, 1 << 16> room;
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) == 0 && (stack.ss_flags & SS_DISABLE) != 0) {
    stack.ss_sp = room.data();
    stack.ss_size = room.size();
    stack.ss_flags = 0;
    sigaltstack(&stack, nullptr);
  }
}

DamageGuard::DamageGuard(const std::string& place, double values)
    : seconds_(5 + std::min(values / 2e5, 1e6)) {
  if (guarding.program.empty()) {
    return;
  }
  message_ = text(guarding.program, ": error: ", place,
                  ": is damaged (HDF5 crashed or came to no end on it)\n");
  outer_ = std::exchange(guarding.innermost, this);
  arm();
  struct sigaction action {};
  action.sa_handler = exit_as_bad_input;
  action.sa_flags = SA_ONSTACK | SA_RESTART;
  for (std::size_t entry = 0; outer_ == nullptr && entry < damage_signals.size(); ++entry) {
    sigaction(damage_signals[entry], &action, &guarding.usual_actions[entry]);
  }
}

DamageGuard::~DamageGuard() {
  if (guarding.innermost != this) {
    return;
  }
  guarding.innermost = outer_;
  if (outer_ != nullptr) {
    outer_->arm();
    return;
  }
  set_processor_alarm(0);
  for (std::size_t entry = 0; entry < damage_signals.size(); ++entry) {
    sigaction(damage_signals[entry], &guarding.usual_actions[entry], nullptr);
  }
}

void DamageGuard::arm() const {
  guarding.message = message_;
  guarding.deadline = std::time(nullptr) + static_cast<std::time_t>(seconds_);
  set_processor_alarm(seconds_);
}

}  // namespace nuboltz::hdf5
