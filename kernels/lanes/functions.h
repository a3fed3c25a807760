// Small smooth functions that several closures share.
#pragma once

// A value and its derivative. Each use says by what.
struct Sloped {
  Real value, slope;
};

// 0 below 0 and 1 above 1, with no corner between.
INLINE Real smooth_step(Real t) {
  t = clamp(t, 0.0, 1.0);
  return square(t) * (3.0 - 2.0 * t);
}

// (e^z - 1) / z.
INLINE Real mean_exponential(Real z) {
  return select(absolute(z) < 0.01, 1.0 + z * (0.5 + z * (1.0 / 6)), (exponential(z) - 1.0) / z);
}

// 2 sinh(z) for z >= 0, and its derivative by z.
INLINE Sloped twice_sinh(Real z) {
  Real up = exponential(z), down = 1.0 / up;
  return {select(z < 0.01, 2.0 * z, up - down), up + down};
}

// min(a, b) averaged over a cell across which a - b changes by `width`. A sharp corner would
// make the error depend on where in the cell it lies. The slope is the derivative by a.
INLINE Sloped rounded_minimum(Real a, Real b, Real width, Real inverse_width) {
  Real share = clamp((b - a) * inverse_width + 0.5, 0.0, 1.0);
  return {minimum(a, b) - 0.5 * width * square(minimum(share, 1.0 - share)), share};
}

// For a from 0 up to the largest int.
INLINE Real whole_part(Real a) {
  Real whole;
  for (int i = 0; i < WIDTH; ++i) set_lane(whole, i, Scalar(int(lane(a, i))));
  return whole;
}
