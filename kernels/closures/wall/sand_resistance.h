// Heat has no form drag, so Dipprey and Sabersky's excess of T+ over u+ sits at the wall,
//
//     dT+ = 5.19 k+^0.2 Pr^0.44 - 8.48,   faded in from k+ = 5 to 70.
#pragma once

INLINE Real fully_rough_share(Real height_plus) {
  constexpr Scalar LOG_5 = 1.6094379124341003, LOG_70 = 4.248495242049359;
  return smooth_step((logarithm(maximum(height_plus, 1.0)) - LOG_5) * (1 / (LOG_70 - LOG_5)));
}

INLINE Real sand_resistance(const Batch& batch, Real height_plus) {
  Real power = 0.2 * logarithm(maximum(height_plus, 1.0)) + 0.44 * logarithm(batch.number(PRANDTL));
  return fully_rough_share(height_plus) * positive(5.19 * exponential(power) - 8.48);
}
