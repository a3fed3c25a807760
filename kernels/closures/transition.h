// Intermittency, and the predicted onset of transition.
#pragma once

// Dhawan and Narasimha's distribution, at 99 % at the end of the zone. A zone of no given length
// is as long as the laminar run. A tripped layer's onset is negative.
INLINE Real intermittency(Real x, Real onset, Real zone) {
  Real progress = positive(x - onset) / select(zone > 0.0, zone, maximum(onset, TINY));
  Real power = 4.605170185988092 * square(minimum(progress, 10.0));
  return select(onset < 0.0, 1.0,
                select(power < 0.001, power * (1.0 - 0.5 * power), 1.0 - exponential(-power)));
}

// Reaches 1 at onset: by Abu-Ghannam and Shaw's Re_theta, or by Re_k at the crests.
INLINE Real onset_measure(const Batch& batch, Scratch work, const Station& at, Real momentum) {
  Real reynolds = momentum / at.viscosity;
  Real lambda = clamp(reynolds * momentum * at.acceleration, -0.1, 0.1);
  Real shape = 6.91 + lambda * select(lambda < 0.0, 12.75 + 63.64 * lambda, 2.48 - 12.27 * lambda);
  Real critical = 163.0 + exponential(shape * (1.0 - batch.number(TURBULENCE) * (100 / 6.91)));

  Real height = MODEL == ELEMENTS ? at.canopy.crest : at.sand_height;
  Real velocity = work(VELOCITY, at.crest_node), excess = work(EXCESS, at.crest_node), low = 0.0;
  for (int j = 0; MODEL != ELEMENTS && j < at.last; ++j) {
    Real high = node_height(work, j + 1, 0, 0.0, at.last);
    Real share = clamp((height - low) / (high - low), 0.0, 1.0);
    velocity += share * (work(VELOCITY, j + 1) - work(VELOCITY, j));
    excess += share * (work(EXCESS, j + 1) - work(EXCESS, j));
    low = high;
  }
  Properties local = at.gas.at(velocity, excess);
  Real roughness = local.density * velocity * height / (at.viscosity * local.viscosity);
  return maximum(maximum(reynolds / critical, roughness / batch.number(CRITICAL_ROUGHNESS)), 1e-9);
}
