// exp and log on SIMD vectors. The C library's are scalar, and differ between machines.
#pragma once

constexpr bool SINGLE = sizeof(Scalar) == 4;
constexpr int MANTISSA_BITS = SINGLE ? 23 : 52;
constexpr double LOG_TWO = 0.6931471805599453;
// Adding this rounds to an integer, which then sits in the low bits.
constexpr double ROUNDER = 1.5 * (1LL << MANTISSA_BITS);
typedef Word Words __attribute__((vector_size(VECTOR_BYTES)));

// 2^n e^r with |r| < 0.35. The argument is held to +-80, and NaN counts as -80.
INLINE Real exponential(Real a) {
  a = clamp(a, -80.0, 80.0);
  Real rounded = a * (1 / LOG_TWO) + ROUNDER, n = rounded - ROUNDER;
  Real r = a - n * LOG_TWO, r2 = r * r, sum;
  if constexpr (SINGLE) {
    sum =
        1.0 + r + r2 * (0.5 + r * (1.0 / 6) + r2 * (1.0 / 24 + r * (1.0 / 120) + r2 * (1.0 / 720)));
  } else {
    sum = 1.0;
    UNROLL for (int k = 12; k > 0; --k) sum = 1.0 + sum * (r * (1.0 / k));
  }
  return Real(Vector(Words(sum.value) + (Words(rounded.value) << MANTISSA_BITS)));
}

// n log 2 + 2 atanh((m - 1) / (m + 1)) with m in [0.71, 1.42), for positive finite a.
INLINE Real logarithm(Real a) {
  Words one = Words(Real(1.0).value), root_half = Words(Real(0.7071067811865476).value);
  Words biased = (Words(a.value) + (one - root_half)) >> MANTISSA_BITS;
  Real m = Real(Vector(Words(a.value) - (biased << MANTISSA_BITS) + one));
  Real n = Real(Vector(biased + Words(Real(ROUNDER).value))) - (ROUNDER + (SINGLE ? 127 : 1023));
  Real z = (m - 1.0) / (m + 1.0), z2 = z * z;
  constexpr int terms = SINGLE ? 4 : 10;
  Real sum = 2.0 / (2 * terms - 1);
  UNROLL for (int k = terms - 2; k >= 0; --k) sum = sum * z2 + 2.0 / (2 * k + 1);
  return n * LOG_TWO + z * sum;
}

// ln(1 + a), with what that sum loses to rounding put back. `inverse` is one over the sum.
INLINE Real log_one_plus(Real a, Real inverse) {
  Real sum = 1.0 + a;
  return logarithm(sum) + (a - (sum - 1.0)) * inverse;
}
