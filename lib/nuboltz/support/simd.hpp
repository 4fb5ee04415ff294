#pragma once

#include <type_traits>

/// Compiles a function, with all that it calls, for AVX-512, AVX2 and the baseline. The loader
/// picks one. Such a function must not throw.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define NUBOLTZ_HAS_CLONES 1
#if __GNUC__ >= 12
#define NUBOLTZ_VECTORISED \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define NUBOLTZ_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#endif
#else
#define NUBOLTZ_VECTORISED __attribute__((flatten))
#endif

namespace nuboltz {

/// A vector of numbers stays as it is, and any single one becomes a double.
template <class Value>
using Real = std::conditional_t<std::is_arithmetic_v<Value>, double, Value>;

/// Minimum and maximum by value, which become single vector instructions.
inline constexpr auto smaller = []<class Left, class Right>(Left left, Right right) {
  using Result = decltype(Real<Left>{} + Real<Right>{});
  const Result first = Real<Left>(left) - Result{};
  const Result second = Real<Right>(right) - Result{};
  return first < second ? first : second;
};
inline constexpr auto larger = []<class Left, class Right>(Left left, Right right) {
  using Result = decltype(Real<Left>{} + Real<Right>{});
  const Result first = Real<Left>(left) - Result{};
  const Result second = Real<Right>(right) - Result{};
  return first > second ? first : second;
};

/// The instruction set that vectorised functions use on this processor.
const char* instruction_set();

/// Treats numbers below 2e-308 as zero while it lives. Nearly empty bins reach them, and
/// arithmetic on them is a hundred times slower. The caller's mode is restored afterwards.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  unsigned int previous_mode_ = 0;
};

}  // namespace nuboltz
