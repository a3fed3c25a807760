// CUDA lanes: a Real is one number, and each thread is a case.
#pragma once

#define INLINE __device__ __forceinline__
#define ROUTINE INLINE
#define UNROLL _Pragma("unroll")

constexpr int WIDTH = 1;
constexpr int SCRATCH_STRIDE = WARP;

struct Mask {
  bool value;
  Mask() = default;
  INLINE Mask(bool truth) : value(truth) {}
};

// The wrapper rounds literals at compile time, which keeps doubles out of float32 kernels.
struct Real {
  Scalar value;
  Real() = default;
  template <class Number>
  INLINE Real(Number number) : value(Scalar(number)) {}
};

INLINE Scalar lane(Real a, int) { return a.value; }
INLINE bool lane(Mask a, int) { return a.value; }
INLINE void set_lane(Real& a, int, Scalar value) { a.value = value; }
INLINE Mask operator!(Mask a) { return !a.value; }
INLINE bool any(Mask a) { return a.value; }
INLINE Real select(Mask where, Real yes, Real no) { return where.value ? yes.value : no.value; }

// Both return b where a is NaN.
INLINE Real minimum(Real a, Real b) { return a.value < b.value ? a.value : b.value; }
INLINE Real maximum(Real a, Real b) { return a.value > b.value ? a.value : b.value; }
INLINE Real absolute(Real a) { return fabs(a.value); }
INLINE Real reciprocal(Real a) { return 1 / a.value; }
INLINE Real square_root(Real a) { return sqrt(a.value); }
INLINE Real logarithm(Real a) { return log(a.value); }
INLINE Real exponential(Real a) { return exp(minimum(maximum(a, -80.0), 80.0).value); }
INLINE Real not_a_number() { return __int_as_float(0x7fc00000); }

#include "lanes/arithmetic.h"
