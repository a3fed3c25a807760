// Cebeci's damping, A+ / N:
//
//     N^2 = exp(11.8 v+) - (p+ / v+) (exp(11.8 v+) - 1)
#pragma once

INLINE Sloped damping_divisor(Real blowing, Real gradient) {
  constexpr Scalar SUBLAYER = 11.8;      // its thickness in wall units
  constexpr Scalar LEAST_SQUARE = 0.01;  // strong acceleration would make N imaginary
  Real z = clamp(SUBLAYER * blowing, -20.0, 20.0), p = SUBLAYER * gradient;
  Real growth = exponential(z), mean = mean_exponential(z), squared = growth - p * mean;
  Real slope = 0.5 * (p * (growth + 2.0 * mean) - z * growth) / squared;
  return {square_root(maximum(squared, LEAST_SQUARE)), select(squared > LEAST_SQUARE, slope, 0.0)};
}
