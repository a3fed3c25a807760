// The step-size controller. It sees only each step's estimated error over the tolerance.
#pragma once

struct StepController {
  // The estimate grows as the square of the step, so a gain of 1/2 would meet the tolerance in one
  // step. A change of step shows in the next estimate, though, and full gain would oscillate. This
  // is PI control: the proportional part answers the estimate's change, and damps that.
  static constexpr Scalar INTEGRAL_GAIN = 0.3, PROPORTIONAL_GAIN = 0.1;
  // A rejection makes results jump as an input changes, so only a gross miss is rejected.
  static constexpr Scalar LARGEST_ACCEPTED = 4;
  // Variable-step BDF2 is stable while each step is under 1 + sqrt(2) times the last.
  static constexpr Scalar STABLE_GROWTH = 2.4;
  // A smaller estimate says only that a curve has an inflection here.
  static constexpr Scalar SMALLEST_TRUSTED = 0.02;
  static constexpr Scalar SMALLEST_FACTOR = 0.25;

  Real last_log = 0.0;  // of the last accepted step's ratio

  INLINE static Mask accepts(Real ratio) { return ratio < LARGEST_ACCEPTED; }

  // The next try over a rejected one.
  INLINE static Real retry_factor(Real ratio) {
    return maximum(1.0 / square_root(ratio), SMALLEST_FACTOR);
  }

  // The next step over an accepted one.
  INLINE Real next_factor(Real ratio, Mask where) {
    Real now = logarithm(maximum(ratio, SMALLEST_TRUSTED));
    Real factor = exponential(PROPORTIONAL_GAIN * (last_log - now) - INTEGRAL_GAIN * now);
    assign(where, last_log, now);
    return maximum(factor, SMALLEST_FACTOR);
  }
};
