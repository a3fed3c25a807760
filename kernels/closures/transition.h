// Intermittency, and the criteria for the onset of transition.
#pragma once

// A zone of no given length is as long as the laminar run.
INLINE Real zone_length(const Batch& batch, Real onset) {
  Real given = batch.number(ZONE);
  return select(given > 0.0, given, maximum(onset, TINY));
}

// Dhawan and Narasimha's distribution, at 99 % at the end of the zone:
//
//     gamma = 1 - exp(-ln(100) ((x - onset) / zone)^2)
//
// A tripped layer's onset is negative.
INLINE Real intermittency(Real x, Real onset, Real zone) {
  Real power = 4.605170185988092 * square(minimum(positive(x - onset) / zone, 10.0));
  return select(onset < 0.0, 1.0, power * mean_exponential(-power));
}

// Abu-Ghannam and Shaw's Re_theta at onset, for Thwaites's lambda and a turbulence intensity Tu:
//
//     Re_theta = 163 + exp(F(lambda) (1 - 100 Tu / 6.91))
INLINE Real onset_reynolds(Real lambda, Real turbulence) {
  lambda = clamp(lambda, -0.1, 0.1);
  Real shape = 6.91 + lambda * select(lambda < 0.0, 12.75 + 63.64 * lambda, 2.48 - 12.27 * lambda);
  return 163.0 + exponential(shape * (1.0 - turbulence * (100 / 6.91)));
}
