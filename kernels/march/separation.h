// Where the flow at the wall comes to rest.
#pragma once

// Above this Clauser's beta, pressure and not friction rules the layer near the wall.
constexpr Scalar STRONG_RETARDATION = 3;

INLINE Mask retarded(const Station& at) {
  return ((at.acceleration < 0.0) | (at.blowing > 0.0)) & !at.wake;
}

// Towards separation the wall stress falls as the root of the distance left (Goldstein), so its
// square extrapolates to the place. Returns that distance from the last station.
INLINE Real distance_to_separation(const Stepper& stepper, const Past& past) {
  Real fall = exponential(-4.0 * past.friction_trend * past.stride) - 1.0;
  Mask falling = (fall > 0.0) & (past.retardation > STRONG_RETARDATION) & (stepper.taken > 2.5);
  return select(falling, stepper.last_step / fall, HUGE_NUMBER);
}

// Whether the layer separates within the next few of the shortest steps.
INLINE Mask about_to_separate(const Stepper& stepper, const Past& past) {
  constexpr Scalar STEPS = 3;
  Real left = distance_to_separation(stepper, past);
  return (left < STEPS * stepper.shortest()) & (stepper.position() + left < stepper.stretch_end);
}

// Whether a march that cannot go on was losing its wall stress.
INLINE Mask was_separating(const Past& past, const Layer& attempted, Mask failed) {
  constexpr Scalar STEEP_FALL = -2;  // of ln u_tau per stride; a laminar plate's is -1/4
  return (past.friction_trend < STEEP_FALL) | (past.retardation > STRONG_RETARDATION) |
         (failed & (attempted.friction < 0.5 * past.layer.friction));
}
