// What the solution asks of the next step.
#pragma once

// What that step must resolve, as the square of a rate per metre: the bend in the layer's
// scalars, which shows as the predictor's `miss`, and the edge flow's rate of change.
INLINE Real unrest(const Station& at, const Stepper& stepper, const Past& past, Real x, Real miss,
                   Real stride, Real past_stride, Real flow) {
  Real run = x - stepper.start, distance = stepper.distance + stepper.step;
  Real bend = 2.0 * miss / (stride * (stride + past_stride) * square(distance));
  // An error near the nose fades as the layer grows.
  Real weight = minimum(square_root(10.0 * run / (stepper.length - stepper.start)), 1.0);
  // Over very short steps the miss is mostly rounding, and must not shorten them further.
  bend = minimum(UNREST_BEND * weight * bend, 1.0 / square(SHORTEST_BEND * run));
  Real total = select(stepper.taken > 1.5, bend, 0.0);
  if constexpr (!GENERAL) return total;
  Real stream = positive(absolute(logarithm(flow / past.flow[0])) / stepper.step - 1.0 / run);
  Real speed = positive(absolute(at.acceleration) - 0.5 / run);
  return total + select(past.starting, 0.0, UNREST_FLOW * (square(stream) + square(speed)));
}

// Han's amplification is held at 1, which puts a kink into Cf and St. The steps close in on it.
// The arguments are the logarithms of the amplification, here and at the last station.
INLINE Real kink_unrest(const Stepper& stepper, Real now, Real last) {
  Real rate = (now - last) / stepper.step * stepper.pace;
  return select(stepper.taken > 0.5,
                square(rate / (0.5 * absolute(now) + KINK_STEP * stepper.pace)), 0.0);
}

// Adverse pressure gradient and blowing, over the wall stress: Clauser's beta plus B.
INLINE Real push(const Station& at, const Past& past, Real displacement) {
  return positive(at.blowing - at.acceleration * displacement) / square(past.layer.friction);
}

// Where dense, tall elements begin, drag stops the flow among them before shear can reach it.
// Cf dips for about one element height, at a near-singularity that hardly affects theta. This
// rises from 0 to 1 as the dip begins, unless a pressure gradient or blowing is the cause.
INLINE Real collapse(const Station& at, const Stepper& stepper, const Past& past,
                     Real displacement) {
  if constexpr (MODEL != ELEMENTS) return 0.0;
  Real submerged = clamp(4.0 * at.canopy.crest / past.layer.thickness - 1.0, 0.0, 1.0);
  Real fall = -past.friction_trend * submerged * positive(1.0 - 2.0 * push(at, past, displacement));
  // Finer marches go further into the dip, but not so far that they jump to another branch.
  Real limit = minimum(COLLAPSE / square_root(stepper.pace), DEEPEST_COLLAPSE);
  return clamp(COLLAPSE_SHARPNESS * (fall - limit), 0.0, 1.0);
}
