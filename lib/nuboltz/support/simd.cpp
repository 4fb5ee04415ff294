#include <nuboltz/support/simd.hpp>

#ifdef __x86_64__
#include <pmmintrin.h>
#endif

namespace nuboltz {

const char* instruction_set() {
#ifdef NUBOLTZ_HAS_CLONES
#if __GNUC__ >= 12
  const bool has_avx512 = __builtin_cpu_supports("x86-64-v4");
  const bool has_avx2 = __builtin_cpu_supports("x86-64-v3");
#else
  const bool has_avx512 = __builtin_cpu_supports("avx512f");
  const bool has_avx2 = __builtin_cpu_supports("avx2");
#endif
  if (has_avx512) {
    return "AVX-512";
  }
  return has_avx2 ? "AVX2" : "SSE2";
#else
  return "the compiler's target";
#endif
}

#ifdef __x86_64__
FlushDenormals::FlushDenormals() : previous_mode_(_mm_getcsr()) {
  _mm_setcsr(previous_mode_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
}
FlushDenormals::~FlushDenormals() { _mm_setcsr(previous_mode_); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace nuboltz
