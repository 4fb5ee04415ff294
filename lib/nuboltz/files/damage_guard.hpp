#pragma once

#include <string>

namespace nuboltz::hdf5 {

/// HDF5 may crash, or loop for ever, on a damaged file. After this call, either ends the process
/// with a message and exit code 2 while a DamageGuard lives. It is for a program's `main`; a host's
/// signals are otherwise left alone.
void exit_on_damaged_files(const std::string& program);

/// Marks the calls of HDF5 that read a user's file. The innermost guard counts.
class DamageGuard {
 public:
  /// `place` names the file or dataset, and `values` is how many the calls may have to unpack.
  explicit DamageGuard(const std::string& place, double values = 0);
  ~DamageGuard();
  DamageGuard(const DamageGuard&) = delete;
  DamageGuard& operator=(const DamageGuard&) = delete;

 private:
  void arm() const;

  std::string message_;
  double seconds_;  ///< Of the processor's time.
  const DamageGuard* outer_ = nullptr;
};

}  // namespace nuboltz::hdf5
