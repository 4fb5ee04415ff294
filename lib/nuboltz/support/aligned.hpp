#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace nuboltz {

/// The size of a cache line in bytes. A load of the widest vector costs twice as much if it
/// straddles two such lines.
inline constexpr std::size_t cache_line = 64;

template <class Value>
struct CacheLineAllocator {
  using value_type = Value;

  CacheLineAllocator() = default;
  template <class Other>
  explicit CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t count) {
    return static_cast<Value*>(operator new (count * sizeof(Value), std::align_val_t{cache_line}));
  }
  void deallocate(Value* values, std::size_t /*count*/) {
    operator delete (values, std::align_val_t{cache_line});
  }
  bool operator==(const CacheLineAllocator&) const = default;
};

/// Starts to load so many values into the cache.
inline void prefetch(const double* values, std::ptrdiff_t count) {
  for (std::ptrdiff_t entry = 0; entry < count; entry += cache_line / sizeof(double)) {
    __builtin_prefetch(values + entry, 0, 2);
  }
}

/// An array that starts on a cache line, for vectorised loops.
using AlignedValues = std::vector<double, CacheLineAllocator<double>>;

}  // namespace nuboltz
