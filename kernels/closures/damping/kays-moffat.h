// Kays and Moffat's damping:
//
//     A+ = 25 / (1 + a (v+ - b p+ / (1 + c v+)))
//
// a = 7.1, or 9 with suction. b = 4.25 and c = 10, or 2.9 and 0 in an adverse gradient.
#pragma once

INLINE Sloped damping_divisor(Real blowing, Real gradient) {
  constexpr Scalar FLAT_PLATE = 26.0 / 25;  // the default A+ here over theirs
  constexpr Scalar LEAST = 0.1;             // their denominators would pass through zero
  Real a = select(blowing < 0.0, 9.0, 7.1);
  gradient *= select(gradient < 0.0, 2.9, 4.25 / maximum(1.0 + 10.0 * blowing, LEAST));
  Real divisor = 1.0 + a * (blowing - gradient);
  return {FLAT_PLATE * maximum(divisor, LEAST),
          select(divisor > LEAST, a * (3.0 * gradient - blowing) / divisor, 0.0)};
}
