#pragma once

#include <atomic>

namespace nuboltz {

/// Counts events within const calls, which several workers may make at once.
class Counter {
 public:
  void add_if(bool has_happened) const {
    if (has_happened) {
      std::atomic_ref(count_).fetch_add(1, std::memory_order_relaxed);
    }
  }
  [[nodiscard]] double value() const { return static_cast<double>(std::atomic_ref(count_).load()); }

 private:
  alignas(std::atomic_ref<long long>::required_alignment) mutable long long count_ = 0;
};

}  // namespace nuboltz
