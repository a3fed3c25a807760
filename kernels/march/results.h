// The results at the requested places, from the recorder's stations.
#pragma once

struct Results {
  const Batch& batch;
  int positions, profiles;
  Real first_x;  // ahead of the first station only a stagnation point has values
  Mask stagnation;
  Real cursor = 0.0, profile_cursor = 0.0;
  Real next_place;  // the x at `cursor`

  INLINE Results(const Batch& batch, const Nose& nose)
      : batch(batch),
        positions(batch.option(POSITION_COUNT)),
        profiles(batch.option(PROFILE_COUNT)),
        first_x(nose.measured ? 0.0 : nose.x),
        stagnation(nose.exponent > 0.5),
        next_place(place(POSITIONS, cursor, positions)) {}

  INLINE Real place(int field, Real index, int count) const {
    Real x = batch.listed(field, index, count);
    return select(index < Scalar(count), x * batch.number(POSITION_SCALE), x);
  }

  // Writes every result up to x. Lanes in `blank` get NaN.
  ROUTINE void write_up_to(Real x, const Recorder& recorder, const Stepper& stepper, Mask where,
                           Mask blank) {
    Real reached = x * (1.0 + 0.25 * NUDGE);
    for (Mask due; any(due = where & (next_place <= reached));) {
      write_values(recorder, stepper, due, minimum(next_place, x),
                   blank | (next_place < stepper.start));
      assign(due, cursor, cursor + 1.0);
      next_place = place(POSITIONS, cursor, positions);
    }
    while (profiles > 0) {
      Real next = place(PROFILE_POSITIONS, profile_cursor, profiles);
      Mask due = where & (next <= reached);
      if (!any(due)) break;
      write_profiles(recorder, stepper, due, minimum(next, x), blank | (next < stepper.start));
      assign(due, profile_cursor, profile_cursor + 1.0);
    }
  }

  INLINE void write_values(const Recorder& recorder, const Stepper& stepper, Mask due, Real x,
                           Mask blank) const {
    Recorder::Parabola at = recorder.parabola(stepper, x);
    Edge edge(batch, x);
    Mask nose = x < first_x, wake = stepper.in_wake();
    blank = blank | (nose & !stagnation);
    Real none = not_a_number(), thickness = exponential(at(KEPT_LOG_THICKNESS));
    Real excess = at(KEPT_EXCESS), flux = at(KEPT_HEAT_FLUX);
    if (GENERAL && !batch.option(WALL_BALANCE))
      assign(!wake, batch.option(WALL_FLUX) ? flux : excess, sample(batch, WALL, x));
    Real total = batch.number(TOTAL_TEMPERATURE), centre = GENERAL ? at(KEPT_CENTRE) : 0.0;
    Real surface = excess - edge.kinetic * square(centre);
    auto over = [&](Real value, Real difference) {
      return select(absolute(difference) > SAME_TEMPERATURE * total, value / difference, none);
    };
    Batch::Targets targets = batch.targets(due, cursor);
    // A result is computed only if it is asked for.
#define RESULT(name, value)                 \
  if (int slot = batch.option(SLOT_##name)) \
  batch.write(targets, SUMMARY_ROWS + (slot - 1LL) * positions, select(blank, none, value))
    RESULT(CF, select(nose, none, select(wake, 0.0, 2.0 * exponential(at(KEPT_LOG_STRESS)))));
    RESULT(STANTON, select(nose, none, over(flux / edge.capacity, excess)));
    RESULT(HEAT_FLUX, flux);
    RESULT(WALL_TEMPERATURE, total + surface);
    RESULT(MOMENTUM_THICKNESS, at(KEPT_MOMENTUM) * thickness);
    RESULT(DISPLACEMENT_THICKNESS, at(KEPT_DISPLACEMENT) * thickness);
    RESULT(ENTHALPY_THICKNESS,
           over((at(KEPT_ENERGY) + edge.kinetic * at(KEPT_DISSIPATION)) * thickness,
                surface + edge.kinetic));
    RESULT(TOTAL_ENTHALPY_THICKNESS, over(at(KEPT_ENERGY) * thickness, excess));
    RESULT(THICKNESS, thickness);
    RESULT(SHAPE_FACTOR, at(KEPT_DISPLACEMENT) / at(KEPT_MOMENTUM));
    RESULT(FORM_DRAG_FRACTION, at(KEPT_FORM_SHARE));
    RESULT(RECOVERY_FACTOR, select(wake | nose, none, 1.0 + excess / edge.kinetic));
    RESULT(CENTRELINE_VELOCITY, centre * edge.velocity);
    auto stress = [&] {
      return select(nose, none, select(wake, 0.0, exponential(at(KEPT_LOG_STRESS))));
    };
    // The recovery factor is the square root of Pr in a laminar layer, and its cube root in a
    // turbulent one.
    auto over_recovery = [&] {
      Real power = 0.5 - (GENERAL ? clamp(at(KEPT_INTERMITTENCY), 0.0, 1.0) : 1.0) * (1.0 / 6);
      return excess + edge.kinetic * (1.0 - exponential(power * logarithm(batch.number(PRANDTL))));
    };
    RESULT(WALL_SHEAR_STRESS, stress() * edge.density * square(edge.velocity));
    RESULT(
        FRICTION_VELOCITY,
        edge.velocity * square_root(stress() * (GAS ? (total + surface) / edge.temperature : 1.0)));
    RESULT(HEAT_TRANSFER_COEFFICIENT, over(flux, over_recovery()));
    RESULT(EDGE_VELOCITY, edge.velocity);
    RESULT(EDGE_TEMPERATURE, edge.temperature);
    RESULT(EDGE_DENSITY, edge.density);
#undef RESULT
  }

  // A refined grid gives only every `thinning`-th node, which are those of the coarsest.
  ROUTINE void write_profiles(const Recorder& recorder, const Stepper& stepper, Mask due, Real x,
                              Mask blank) const {
    Recorder::Parabola at = recorder.parabola(stepper, x);
    Edge edge(batch, x);
    blank = blank | (x < first_x);
    int thinning = batch.option(PROFILE_THINNING), nodes = (batch.option(NODES) - 1) / thinning + 1;
    long long first = SUMMARY_ROWS + (long long)batch.option(RESULT_COUNT) * positions;
    Batch::Targets targets = batch.targets(due, profile_cursor);
    for (int j = 0; j < nodes; ++j) {
      Real values[PROFILE_ROWS];
      UNROLL for (int k = 0; k < PROFILE_ROWS; ++k) values[k] =
          select(blank, not_a_number(), at(KEPT_COUNT + j * thinning * PROFILE_ROWS + k));
      values[PROFILE_TEMPERATURE] +=
          batch.number(TOTAL_TEMPERATURE) - edge.kinetic * square(values[PROFILE_VELOCITY]);
      values[PROFILE_VELOCITY] *= edge.velocity;
      UNROLL for (int k = 0; k < PROFILE_ROWS; ++k)
          batch.write(targets, first + (long long)(k * nodes + j) * profiles, values[k]);
    }
  }
};
