#pragma once

#include <nuboltz/petsc/check.hpp>
#include <nuboltz/support/stopwatch.hpp>

namespace nuboltz::petsc {

/// Books the work of a scope under a stage of -log_view.
class LogStage {
 public:
  explicit LogStage(const char* name) {
    PetscLogStage stage = -1;
    check(PetscLogStageGetId(name, &stage));
    if (stage < 0) {
      check(PetscLogStageRegister(name, &stage));
    }
    check(PetscLogStagePush(stage));
  }
  ~LogStage() { static_cast<void>(PetscLogStagePop()); }
  LogStage(const LogStage&) = delete;
  LogStage& operator=(const LogStage&) = delete;
};

/// An event of -log_view that also keeps its own wall time.
class LogEvent {
 public:
  explicit LogEvent(const char* name) {
    check(PetscLogEventRegister(name, PETSC_OBJECT_CLASSID, &event_));
  }

  template <class Body>
  void time(const Body& body) {
    const Stopwatch watch;
    log(body);
    seconds_ += watch.seconds();
  }

  /// The same for -log_view alone.
  template <class Body>
  void log(const Body& body) const {
    check(PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr));
    body();
    check(PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr));
  }

  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] double& seconds() { return seconds_; }

 private:
  PetscLogEvent event_ = 0;
  double seconds_ = 0;
};

}  // namespace nuboltz::petsc
