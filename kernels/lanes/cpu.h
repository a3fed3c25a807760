// CPU lanes: a Real is one SIMD vector, and each of its elements is a case.
#pragma once

#define INLINE inline __attribute__((always_inline))
// Large or seldom-used functions stay out of line: that halves the time to compile, and keeps the
// march within the instruction cache.
#define ROUTINE inline __attribute__((noinline))
#define INLINE_LAMBDA __attribute__((always_inline))
#define SWEEP  // a loop over the nodes
#define UNROLL _Pragma("GCC unroll 16")

#if defined(__AVX512F__)
constexpr int VECTOR_BYTES = 64;
#elif defined(__AVX__)
constexpr int VECTOR_BYTES = 32;
#else
constexpr int VECTOR_BYTES = 16;
#endif

constexpr int WIDTH = VECTOR_BYTES / sizeof(Scalar);
constexpr int SCRATCH_STRIDE = 1;
typedef Scalar Vector __attribute__((vector_size(VECTOR_BYTES)));
typedef decltype(Vector{} < Vector{}) Bits;

struct Mask {
  Bits value;
  Mask() = default;
  INLINE Mask(bool all) : value(Bits{} - (all ? 1 : 0)) {}
  INLINE explicit Mask(Bits bits) : value(bits) {}
};

struct Real {
  Vector value;
  Real() = default;
  INLINE Real(double all) : value(Scalar(all) - Vector{}) {}
  INLINE explicit Real(Vector vector) : value(vector) {}
};

INLINE Scalar lane(const Real& a, int index) { return a.value[index]; }
INLINE bool lane(const Mask& a, int index) { return a.value[index] != 0; }
INLINE void set_lane(Real& a, int index, Scalar value) { a.value[index] = value; }
INLINE Mask operator!(Mask a) { return Mask(~a.value); }

INLINE bool any(Mask a) {
#if defined(__AVX512DQ__)
  typedef int Integers __attribute__((vector_size(64)));
  return __builtin_ia32_cvtd2mask512(Integers(a.value)) != 0;
#elif defined(__AVX__) && !defined(__AVX512F__)
  typedef float Floats __attribute__((vector_size(32)));
  return __builtin_ia32_movmskps256(Floats(a.value)) != 0;
#endif
  long long words[VECTOR_BYTES / 8], found = 0;
  __builtin_memcpy(words, &a.value, VECTOR_BYTES);
  UNROLL for (long long word : words) found |= word;
  return found != 0;
}

INLINE Real select(Mask where, Real yes, Real no) {
  return Real(where.value ? yes.value : no.value);
}

// Both return b where a is NaN. Against a constant, GCC would compare and blend instead.
#if defined(__AVX__) && !defined(__clang__)
#define EXTREME(name, instruction)                                                  \
  INLINE Real name(Real a, Real b) {                                                \
    Vector result;                                                                  \
    if constexpr (sizeof(Scalar) == 4)                                              \
      asm(instruction "ps %2, %1, %0" : "=v"(result) : "v"(a.value), "v"(b.value)); \
    else                                                                            \
      asm(instruction "pd %2, %1, %0" : "=v"(result) : "v"(a.value), "v"(b.value)); \
    return Real(result);                                                            \
  }
EXTREME(minimum, "vmin")
EXTREME(maximum, "vmax")
#else
INLINE Real minimum(Real a, Real b) { return Real(a.value < b.value ? a.value : b.value); }
INLINE Real maximum(Real a, Real b) { return Real(a.value > b.value ? a.value : b.value); }
#endif

INLINE Real absolute(Real a) { return Real(Vector(Bits(a.value) & ~Bits(Real(-0.0).value))); }

// With -fno-math-errno the compilers turn this loop into one instruction.
INLINE Real square_root(Real a) {
  Vector root;
  for (int i = 0; i < WIDTH; ++i)
    root[i] = sizeof(Scalar) == 4 ? __builtin_sqrtf(a.value[i]) : __builtin_sqrt(a.value[i]);
  return Real(root);
}

INLINE Real not_a_number() { return __builtin_nan(""); }

#include "lanes/arithmetic.h"

// For a finite, non-zero a. AVX-512 divides slowly; its estimate and one Newton step are as exact.
INLINE Real reciprocal(Real a) {
#if defined(__AVX512F__)
  if constexpr (sizeof(Scalar) == 4) {
    Real estimate;
    asm("vrcp14ps %1, %0" : "=v"(estimate.value) : "v"(a.value));
    return estimate + estimate * (1.0 - a * estimate);
  }
#endif
  return 1.0 / a;
}

#include "lanes/elementary.h"
