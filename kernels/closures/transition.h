// Intermittency, and the criteria for the onset of transition.
#pragma once

// Dhawan and Narasimha's distribution, at 99 % at the end of the zone:
//
//     gamma = 1 - exp(-spots),   spots = earlier + ln(100) ((x - onset) / length)^2
//
// `earlier` is what a zone had reached when a bubble cut it short. A tripped layer's onset is
// negative.
struct Zone {
  Real onset, length, earlier = 0.0;
  Mask separated = false;     // the layer is in a bubble, or behind one
  Real parting_stress = 1.0;  // where that began

  // A zone of no given length is as long as the laminar run.
  INLINE explicit Zone(const Batch& batch)
      : onset(batch.number(ONSET)), length(given_length(batch, maximum(onset, TINY))) {}

  INLINE static Real given_length(const Batch& batch, Real otherwise) {
    return select(batch.number(ZONE) > 0.0, batch.number(ZONE), otherwise);
  }

  INLINE Real spots(Real x) const {
    return earlier + 4.605170185988092 * square(minimum(positive(x - onset) / length, 10.0));
  }

  INLINE Real intermittency(Real x) const {
    Real power = spots(x);
    return select(onset < 0.0, 1.0, power * mean_exponential(-power));
  }
};

// Abu-Ghannam and Shaw's Re_theta at onset, for Thwaites's lambda and a turbulence intensity Tu:
//
//     Re_theta = 163 + exp(F(lambda) (1 - 100 Tu / 6.91))
INLINE Real onset_reynolds(Real lambda, Real turbulence) {
  lambda = clamp(lambda, -0.1, 0.1);
  Real shape = 6.91 + lambda * select(lambda < 0.0, 12.75 + 63.64 * lambda, 2.48 - 12.27 * lambda);
  return 163.0 + exponential(shape * (1.0 - turbulence * (100 / 6.91)));
}

// Drela and Giles's envelope, theta dN/dx, for the kinematic shape factor H and h = 1 / (H - 1):
//
//     (0.028 / h - 0.0345 exp(-(3.87 h - 2.52)^2)) (-0.05 + 2.7 h - 5.5 h^2 + 3 h^3)
//
// from log10 Re_theta = 2.492 h^0.43 + 0.7 (tanh(14 h - 9.24) + 1) on.
INLINE Real amplification_rate(Real shape, Real reynolds) {
  Real h = 1.0 / clamp(shape - 1.0, 1.05, 10.0);
  Real unstable =
      2.492 * exponential(0.43 * logarithm(h)) + 1.4 / (1.0 + exponential(18.48 - 28.0 * h));
  Real ramp =
      smooth_step((0.4342944819032518 * logarithm(reynolds) - unstable + 0.08) * (1 / 0.16));
  Real by_reynolds = 0.028 / h - 0.0345 * exponential(-square(3.87 * h - 2.52));
  return ramp * by_reynolds * positive(-0.05 + h * (2.7 + h * (3.0 * h - 5.5)));
}

// Mack's N = -8.43 - 2.4 ln Tu marks the middle of transition, and the zone begins a little sooner.
INLINE Real amplification_at_onset(Real turbulence) {
  return clamp(-8.43 - 2.4 * logarithm(turbulence + TINY), 2.0, QUIETEST_N) - N_AHEAD;
}

// From 0 in a quiet stream, where waves grow, to 1 in a turbulent one, which bypasses them.
INLINE Real bypass_share(Real turbulence) {
  return smooth_step(logarithm(turbulence * (1 / QUIET_STREAM) + TINY) * (1 / LOG_BYPASS_RANGE));
}

// Langtry and Menter's Re_theta at onset, held above Abu-Ghannam and Shaw's least value. In per
// cent:
//
//     1173.51 - 589.428 Tu + 0.2196 / Tu^2 up to Tu = 1.3, then 331.5 (Tu - 0.5658)^-0.671,
//
// times their function of lambda.
INLINE Real bypass_reynolds(Real lambda, Real turbulence) {
  Real level = maximum(100.0 * turbulence, 0.027), adverse = clamp(lambda, -0.1, 0.0);
  Real plate = select(level < 1.3, 1173.51 - 589.428 * level + 0.2196 / square(level),
                      331.5 * exponential(-0.671 * logarithm(maximum(level - 0.5658, 0.1))));
  Real factor =
      1.0 +
      adverse * (12.986 + adverse * (123.66 + 405.689 * adverse)) *
          exponential(-level * square_root(level) * 0.5443310539518174) +
      0.275 * (1.0 - exponential(-35.0 * clamp(lambda, 0.0, 0.1))) * exponential(-2.0 * level);
  return maximum(plate * factor, 163.0);
}

// Roughness alone would trip the layer at Re_theta (Ue k / nu)^2 = ROUGH_ONSET, a fit to Feindt's
// sand. Its share of the way there joins the stream's `measure` as fourth powers do.
INLINE Real with_roughness(Real measure, Real reynolds, Real height_reynolds) {
  Real felt = smooth_step(height_reynolds * (2 / HARMLESS_ROUGHNESS) - 1.0);
  Real rough = minimum(felt * reynolds * square(height_reynolds) * (1 / ROUGH_ONSET), 1e6);
  return square_root(square_root(square(square(measure)) + square(square(rough))));
}

// Narasimha's length, Re = 55.7 Re_theta^1.5, or that over which N grows by N_ACROSS if waves rule
// and it is shorter. Acceleration slows the birth of spots by exp(-10 sqrt(lambda)) (Solomon,
// Walker and Gostelow).
INLINE Real natural_zone(Real momentum, Real reynolds, Real rate, Real lambda) {
  lambda = clamp(lambda, 0.0, 0.1);
  Real spots = exponential(-10.0 * lambda / square_root(lambda + 0.002));
  return momentum / square_root(spots / (square(55.7) * reynolds) + square(rate * (1 / N_ACROSS)));
}

// The eddy conductivity that a turbulent stream brings into a laminar layer, over y and its RMS
// velocity: Smith and Kuethe's 0.164 at a stagnation point, where Pohlhausen's parameter is near 6.
// Without acceleration little of it is left.
INLINE Real stream_mixing(Real pohlhausen) {
  return 0.164 * (UNACCELERATED + (1 - UNACCELERATED) * smooth_step(pohlhausen * (1 / 5.0)));
}

// y, fading out beyond the layer.
INLINE Real within_layer(Real y, Real thickness) {
  return y / (1.0 + square(square(y / thickness)));
}
