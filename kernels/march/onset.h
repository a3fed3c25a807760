// Finding the onset of transition and any laminar bubble, and stepping through the zone.
#pragma once

// What the criteria need of a laminar station. They magnify the grid's errors, so those are taken
// out.
struct Laminar {
  Real momentum, reynolds, displacement = 0.0, rate, lambda, stress_bias;

  INLINE Laminar(const Batch& batch, Scratch work, const Station& at, Real x, Real own_momentum,
                 const GridBias& bias)
      : momentum(own_momentum * (1.0 - bias.momentum)),
        reynolds(maximum(momentum / at.viscosity, 1e-3)),
        stress_bias(bias.stress) {
    Real kinematic = TINY;
    SWEEP for (int j = 0; j < at.last; ++j) {
      Real deficit = work(VOLUME, j) * (1.0 - work(VELOCITY, j));
      displacement += deficit, kinematic += deficit * work(VELOCITY, j);
    }
    rate = amplification_rate((1.0 - bias.shape) * displacement / kinematic, reynolds);
    // The criteria are keen on the pressure gradient, so that comes from the table and not the
    // steps.
    constexpr Scalar WINDOW = 0.01;  // of x, to either side; over less, rounding would show
    Real ahead = sample(batch, EDGE_VELOCITY, x * (1 + WINDOW));
    Real behind = sample(batch, EDGE_VELOCITY, x * (1 - WINDOW));
    lambda = reynolds * momentum * (ahead - behind) / ((ahead + behind) * WINDOW * x);
  }
};

// The Reynolds number at the crests of the roughness. Sand's lie between nodes, where the profile
// is a parabola. Heights are sums of the scheme's own spacings, in which it is exact for a straight
// one.
INLINE Real crest_reynolds(Scratch work, const Station& at, Real height) {
  Real velocity = work(VELOCITY, at.crest_node), excess = work(EXCESS, at.crest_node),
       left = height;
  for (int j = 0; MODEL != ELEMENTS && j < at.last - 1 && any(left > 0.0); ++j) {
    Real spacing = work(SPACING, j), share = clamp(left * inverse_spacing(work, j), 0.0, 1.0);
    Real rise = work(VELOCITY, j + 1) - work(VELOCITY, j);
    Real next =
        (work(VELOCITY, j + 2) - work(VELOCITY, j + 1)) * spacing * inverse_spacing(work, j + 1);
    velocity +=
        share * (rise + (share - 1.0) * (next - rise) * spacing / (spacing + work(SPACING, j + 1)));
    excess += share * (work(EXCESS, j + 1) - work(EXCESS, j));
    left -= spacing;
  }
  Properties local = at.gas.at(velocity, excess);
  return local.density * velocity * height / (at.viscosity * local.viscosity);
}

// Of that at the nose, and of the local one, which acceleration has brought down to this `share`.
INLINE Real mean_turbulence(const Batch& batch, Real x, Real share) {
  return INLET_WEIGHT * batch.number(TURBULENCE) +
         (1 - INLET_WEIGHT) * share * sample(batch, TURBULENCE, x);
}

// Reaches 1 at onset.
INLINE Real onset_measure(const Batch& batch, Scratch work, const Station& at, Real x,
                          const Laminar& layer, Real amplification) {
  Real lambda = layer.lambda;
  Real turbulence = sample(batch, TURBULENCE, x),
       height = MODEL == ELEMENTS ? at.canopy.crest : at.sand_height;
  auto switched = [&] {
    return crest_reynolds(work, at, height) * (1.0 - layer.stress_bias) /
           batch.number(CRITICAL_ROUGHNESS);
  };
  if (batch.option(GRADED_ONSET) == SWITCHED)
    return maximum(layer.reynolds / onset_reynolds(lambda, turbulence), switched());
  turbulence = mean_turbulence(batch, x, 1.0);
  Real waves = amplification / amplification_at_onset(turbulence);
  Real bypass =
      layer.reynolds /
      bypass_reynolds(lambda, mean_turbulence(batch, x, minimum(approach(batch, at), 1.0)));
  Real held = smooth_step(lambda / square(layer.reynolds) * (1.5 / RELAMINARISING) - 1.0);
  Real stream = waves + bypass_share(turbulence) * (bypass * (1.0 - held) - waves);
  if (batch.option(GRADED_ONSET) == WITH_ROUGHNESS)
    return with_roughness(stream, layer.reynolds, height / at.viscosity);
  return maximum(stream, switched());
}

// Where a measure first passes 1, the step is taken again to land on the interpolated place. One
// secant step from there then corrects it. A bubble is a second such event, which may come ahead
// of the onset or early in its zone.
struct OnsetSearch {
  // Of the two measures: their logarithms at the last station, and N with its rate there.
  Real last_log = -20.0, last_bubble = -20.0, amplification = 0.0, last_rate = 0.0;
  Real slope = 1.0;                     // of the crossing one's logarithm by ln x
  Real past_x = 0.0, past_value = 0.0;  // at the step that went past the crossing
  Real first_onset;
  Real clear_ahead = 1.0;
  Real latest = HUGE_NUMBER;  // a bubble's end
  Real measure_error = 0.0;   // in its logarithm, where it crossed
  Real wave_error = 0.0;      // of the onset's x, from that of N
  Mask landing = false, bubble = false;
  // The measure peaks so close to 1 that its own error decides whether the layer trips there.
  Mask grazed = false, rising = false;

  INLINE explicit OnsetSearch(const Zone& zone) : first_onset(zone.onset) {}

  // What is left of the grid's error in the measure moves a predicted onset, and with it the whole
  // rise of Cf, whose d ln Cf / d ln x is `trend`. Returns that error in Cf; with waves, at least
  // the onset's own.
  INLINE Real moved_onset(const Zone& zone, Real x, Real trend) const {
    constexpr Scalar LEAST_SLOPE = 0.2;
    Real shift = measure_error / maximum(slope, LEAST_SLOPE);
    Mask inside = (x > zone.onset) & (x < zone.onset + zone.length) & !bubble;
    return select(inside, maximum(shift * absolute(trend) * zone.onset / x, wave_error), 0.0);
  }

  // From 0 in and around a bubble, where no accuracy is promised, to 1 clear of it. Cf is so small
  // ahead of it, and so steep behind it, that any error in its place would swamp the tolerance.
  INLINE Real clear_of_bubble(const Stepper& stepper, Real x) const {
    const Zone& zone = stepper.zone;
    Real behind = (x - zone.onset - zone.length) / (CLEAR_OF_JUMPS * stepper.length);
    return select(zone.separated, smooth_step(0.5 * behind), clear_ahead);
  }

  // The bubble starts at this station. Turbulence follows at Mayle's
  //
  //     Ue length / nu = 700 Re_theta^0.7
  //
  // or sooner: where spots were already growing, in the middle of the zone that was due, or where
  // Ue has fallen too far.
  INLINE void open_bubble(Zone& zone, const Station& at, const Laminar& layer, Real x, Real stress,
                          Mask where) {
    if (!any(where)) return;
    Real length = BUBBLE_LENGTH * at.viscosity * exponential(0.7 * logarithm(layer.reynolds));
    length =
        minimum(length * (1.0 - zone.earlier * (1 / TURBULENT_SPOTS)),
                BUBBLE_FALL * layer.reynolds * layer.momentum / (positive(-layer.lambda) + 1e-6));
    assign(where, zone.onset, maximum(minimum(zone.onset + length, latest), x));
    assign(where, zone.length, BUBBLE_ZONE * layer.momentum);
    assign(where & (zone.earlier <= 0.0), first_onset, minimum(zone.onset, first_onset));
    assign(where, zone.parting_stress, stress);
    zone.separated = zone.separated | where;
  }

  // From a landing at x to the crossing, in ln x: by the secant on the side where that lies. The
  // `last` station is `span` behind.
  INLINE Real to_crossing(Real x, Real value, Real last, Real span) const {
    constexpr Scalar LARGEST = 0.01;  // more means a jump in the measure
    Real ahead = logarithm(maximum(past_x / x, 1.0)) / (past_value - value + TINY);
    return clamp(-value * select(value > 0.0, span / (value - last), ahead), -LARGEST, LARGEST);
  }

  // Returns the lanes that must take their step again.
  INLINE Mask update(const Batch& batch, Scratch work, const Station& at, Stepper& stepper, Real x,
                     Real momentum, Real stress, const GridBias& bias, Mask solved) {
    constexpr Scalar GRAZING =
        4;  // in tolerances: the measure's error, and its peak's between stations
    constexpr Scalar REATTACHING = 0.02;  // from this intermittency on, Cf rises
    // Richardson's rule leaves this share of a bias, if the order is between 1.7 and 2.4.
    constexpr Scalar UNCORRECTED = 0.3;
    Zone& zone = stepper.zone;
    bool graded = batch.option(GRADED_ONSET);
    Mask open = zone.onset > 0.5 * HUGE_NUMBER;
    Mask may_separate = Mask(graded) & !bubble & (zone.spots(x) < TURBULENT_SPOTS);
    assign(solved, clear_ahead, 1.0);
    solved = solved & (open | landing | may_separate) & !at.wake;
    if (!any(solved)) return false;
    Laminar layer(batch, work, at, x, momentum, bias);
    momentum = layer.momentum;
    // N grows as the root of x on a plate, so the trapezoid rule works in that.
    Real root = square_root(x), rate = root * layer.rate / momentum;
    Real reached = amplification + (rate + last_rate) * stepper.step /
                                       (root + square_root(x - stepper.step * (1 - NUDGE)));
    Real now = -20.0,
         shear = stress * layer.reynolds / at.gas.at(0.0, at.gas.wall_excess).viscosity;
    Real separating = minimum(1.0 - shear * (1 / BUBBLE_SHEAR), select(retarded(at), 1.0, -1.0));
    assign(solved & may_separate, clear_ahead,
           smooth_step((shear - BUBBLE_SHEAR) * (1 / (CLEAR_SHEAR - BUBBLE_SHEAR)) +
                       at.intermittency * (1 / REATTACHING)));
    if (any(solved & (open | landing)))
      now = logarithm(maximum(onset_measure(batch, work, at, x, layer, reached), 1e-9));
    Real quiet = 1.0 - bypass_share(mean_turbulence(batch, x, 1.0)), waves = layer.rate * quiet;
    Real natural = Zone::given_length(
        batch, graded ? natural_zone(momentum, layer.reynolds, waves, layer.lambda) : x);

    Mask landed = solved & landing & (Stepper::beyond(x) >= zone.onset);
    Real span = logarithm(x / stepper.position());
    Real correction = to_crossing(x, select(bubble, separating, now),
                                  select(bubble, last_bubble, last_log), span);
    // A natural zone grows with its onset's x, as on a plate.
    assign(landed, zone.length,
           Zone::given_length(batch, natural * (1.0 + (graded ? 0.75 : 1.0) * correction)));
    assign(landed, zone.onset, x + maximum(x * correction, -zone.length));
    assign(landed & !bubble, first_onset, zone.onset);
    landing = landing & !landed;

    Mask trips = solved & open & (now >= 0.0), parts = solved & may_separate & (separating >= 0.0);
    Real to_trip = select(trips, last_log / (last_log - now), 2.0);
    Real to_part = select(parts, last_bubble / (last_bubble - separating), 2.0);
    parts = parts & (to_part < to_trip);
    Mask found = trips | parts, again = found & (stepper.taken > 0.5);
    Real share = clamp(minimum(to_trip, to_part), 0.05, 1.0);
    Real place = select(again, stepper.position() * exponential(share * span), x);
    assign(again, slope, select(parts, separating - last_bubble, now - last_log) / span);
    assign(again, past_x, x), assign(again, past_value, select(parts, separating, now));
    assign(parts, latest, zone.onset + 0.5 * zone.length);
    assign(parts, zone.earlier, zone.spots(place));
    assign(found, zone.onset, place);
    assign(found, zone.length, natural);
    assign(trips & !parts, first_onset, place);
    bubble = bubble | parts;
    open_bubble(zone, at, layer, x, stress, (landed & bubble & !parts) | (parts & !again));
    assign(trips, measure_error, UNCORRECTED * absolute(bias.momentum));
    if (graded)
      assign(trips, wave_error,
             WAVE_GAIN * absolute(bias.shape) * quiet * reached /
                 maximum(root * rate, 0.5 * reached + TINY));
    // Near its peak the measure's logarithm falls by about slope^2, as on an aerofoil's nose.
    Real margin = GRAZING * stepper.tolerance;
    Mask searching = solved & open & !found, peaked = rising & (now < last_log);
    grazed = grazed | (searching & peaked & (last_log > -margin)) |
             (again & (square(slope) < 0.5 * margin));
    rising = (searching & (now > last_log) & (stepper.taken > 0.5)) | (rising & !searching);
    Mask kept = solved & !again;
    assign(kept, last_log, now), assign(kept, last_bubble, separating);
    assign(kept, amplification, reached), assign(kept, last_rate, rate);
    landing = landing | again;
    return again;
  }
};

// Intermittency starts as the square of the distance, unannounced by the stations before it.
INLINE Real step_for_zone(const Stepper& stepper) {
  constexpr Scalar FIRST = 0.04;  // of the zone, in units of the plate's stride
  Real behind = Stepper::beyond(stepper.position()) - stepper.zone.onset;
  Real first = FIRST * stepper.plate_stride * stepper.zone.length;
  return select((stepper.zone.onset > 0.0) & (behind >= -Stepper::NEAR_ONSET * stepper.step),
                first / square_root(stepper.progress()) + positive(behind), HUGE_NUMBER);
}
