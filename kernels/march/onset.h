// Finding the onset of transition, and stepping through its zone.
#pragma once

// Reaches 1 at onset: by Re_theta, or by the Reynolds number at the crests of the roughness.
INLINE Real onset_measure(const Batch& batch, Scratch work, const Station& at, Real x,
                          Real momentum) {
  // The criterion is keen on the pressure gradient, so that comes from the table and not the steps.
  constexpr Scalar WINDOW = 0.01;  // of x, to either side; over less, rounding would show
  Real ahead = sample(batch, EDGE_VELOCITY, x * (1 + WINDOW));
  Real behind = sample(batch, EDGE_VELOCITY, x * (1 - WINDOW));
  Real acceleration = (ahead - behind) / ((ahead + behind) * WINDOW * x);
  Real reynolds = momentum / at.viscosity;
  Real critical = onset_reynolds(reynolds * momentum * acceleration, batch.number(TURBULENCE));
  Real height = MODEL == ELEMENTS ? at.canopy.crest : at.sand_height;
  Real velocity = work(VELOCITY, at.crest_node), excess = work(EXCESS, at.crest_node), low = 0.0;
  for (int j = 0; MODEL != ELEMENTS && j < at.last && any(low < height); ++j) {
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

// Where the measure first passes 1, the step is taken again to land on the interpolated onset. One
// secant step from there then corrects it.
struct OnsetSearch {
  Real last_log = -20.0;  // of the measure
  Real slope = 1.0;       // of that logarithm by ln x, across the onset
  Mask landing = false;
  // The measure peaks so close to 1 that its own error decides whether the layer trips there.
  Mask grazed = false, rising = false;

  INLINE static Mask open(const Stepper& stepper) { return stepper.onset > 0.5 * HUGE_NUMBER; }

  // Returns the lanes that must take their step again.
  INLINE Mask update(const Batch& batch, Scratch work, const Station& at, Stepper& stepper, Real x,
                     Real momentum, Mask solved) {
    constexpr Scalar LARGEST_CORRECTION =
        0.01;  // in ln x; a larger one means a jump in the measure
    constexpr Scalar GRAZING =
        4;  // in tolerances: the measure's error, and its peak's between stations
    solved = solved & (open(stepper) | landing) & !at.wake;
    if (!any(solved)) return false;
    Real now = logarithm(onset_measure(batch, work, at, x, momentum));
    Mask landed = solved & landing & (Stepper::beyond(x) >= stepper.onset);
    Real correction = clamp(-now / slope, -LARGEST_CORRECTION, LARGEST_CORRECTION);
    assign(landed, stepper.onset, x * exponential(correction));
    landing = landing & !landed;

    Mask found = solved & open(stepper) & (now >= 0.0), again = found & (stepper.taken > 0.5);
    Real span = logarithm(x / stepper.position());
    Real share = clamp(last_log / (last_log - now), 0.05, 1.0);
    assign(again, slope, (now - last_log) / span);
    assign(found, stepper.onset, select(again, stepper.position() * exponential(share * span), x));
    // Near its peak the measure's logarithm falls by about slope^2, as on an aerofoil's nose.
    Real margin = GRAZING * stepper.tolerance;
    Mask searching = solved & open(stepper), peaked = rising & (now < last_log);
    grazed = grazed | (searching & peaked & (last_log > -margin)) |
             (again & (square(slope) < 0.5 * margin));
    rising = (searching & (now > last_log) & (stepper.taken > 0.5)) | (rising & !searching);
    assign(solved & !found, last_log, now);
    landing = landing | again;
    return again;
  }
};

// Intermittency starts as the square of the distance, unannounced by the stations before it.
INLINE Real step_for_zone(const Batch& batch, const Stepper& stepper) {
  constexpr Scalar FIRST = 0.04;  // of the zone, in units of the plate's stride
  Real behind = Stepper::beyond(stepper.position()) - stepper.onset;
  Real first = FIRST * stepper.plate_stride * zone_length(batch, stepper.onset);
  return select((stepper.onset > 0.0) & (behind > 0.0),
                first / square_root(stepper.progress()) + behind, HUGE_NUMBER);
}
