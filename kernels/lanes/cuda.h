// CUDA lanes: a Real is one number, and each thread is a case.
#pragma once

#define INLINE __device__ __forceinline__
#define ROUTINE INLINE
#define INLINE_LAMBDA
#define SWEEP _Pragma("unroll 2")  // a loop over the nodes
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
INLINE Real minimum(Real a, Real b) { return fmin(a.value, b.value); }
INLINE Real maximum(Real a, Real b) { return fmax(a.value, b.value); }
INLINE Real absolute(Real a) { return fabs(a.value); }
INLINE Real reciprocal(Real a) { return 1 / a.value; }
INLINE Real square_root(Real a) { return sqrt(a.value); }
INLINE Real logarithm(Real a) { return log(a.value); }
// The fast logarithm's error is absolute, which would swamp a small result.
INLINE Real log_one_plus(Real a, Real) {
  Scalar z = a.value;
  if constexpr (sizeof(Scalar) == 8) return log1p(z);
  if (z > Scalar(0.03)) return log(1 + z);
  return z * (1 - z * (Scalar(0.5) - z * (Scalar(1.0 / 3) - z * Scalar(0.25))));
}
INLINE Real exponential(Real a) { return exp(minimum(maximum(a, -80.0), 80.0).value); }
INLINE Real not_a_number() { return __int_as_float(0x7fc00000); }

#include "lanes/arithmetic.h"
