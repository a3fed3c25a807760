// Results at the requested x, from a parabola in log(x - origin) through the last three stations.
// The stations never depend on where results are asked for.
#pragma once

struct Recorder {
  Scratch kept;  // [value][age], behind the work arrays
  int positions, profiles, nodes;
  Real scale, cursor = 0.0, profile_cursor = 0.0, probe_cursor = 0.0;
  Real next_place;  // the x at `cursor`

  INLINE Recorder(const Batch& batch, Scratch work, int nodes)
      : kept(work.from(nodes)),
        positions(batch.option(POSITION_COUNT)),
        profiles(batch.option(PROFILE_COUNT)),
        nodes(nodes),
        scale(batch.number(POSITION_SCALE)) {
    int values = KEPT_COUNT + (profiles > 0 ? nodes * PROFILE_ROWS : 0);
    for (int row = 0; row < 3 * values; ++row) kept.flat(row) = 0.0;
    next_place = position(batch, POSITIONS, cursor, positions);
  }

  INLINE void keep(Mask where, int row, Real value) const {
    assign(where, kept.flat(3 * row + 2), kept.flat(3 * row + 1));
    assign(where, kept.flat(3 * row + 1), kept.flat(3 * row));
    assign(where, kept.flat(3 * row), value);
  }

  ROUTINE void keep_profiles(Scratch work, const Station& at, Mask where, Real wall_shear,
                             Real stress_scale, Real flux_scale) const {
    auto temperature = [&](int j) {
      return work(EXCESS, j) - at.gas.kinetic * square(work(VELOCITY, j));
    };
    auto flux = [&](int j) { return work(CONDUCTANCE, j) * (temperature(j) - temperature(j + 1)); };
    for (int j = 0; j < nodes; ++j) {
      int row = KEPT_COUNT + j * PROFILE_ROWS, below = j > 0 ? j - 1 : 0;
      bool edge = j == at.last;
      Real height = node_height(work, j, at.crest_node, at.canopy.top, at.last);
      Real shear = j == 0 ? wall_shear : edge ? 0.0 : 0.5 * (work(SHEAR, below) + work(SHEAR, j));
      Real heat = edge ? 0.0 : 0.5 * (flux(below) + flux(j));
      // Between the wall and the first face, the shear's work turns into conducted heat.
      if (j == 0) heat -= at.gas.kinetic * work(SHEAR, 0) * (work(VELOCITY, 0) + work(VELOCITY, 1));
      keep(where, row + PROFILE_Y, height);
      keep(where, row + PROFILE_OPEN_HEIGHT, open_height(work, at, j));
      keep(where, row + PROFILE_VELOCITY, work(VELOCITY, j));
      keep(where, row + PROFILE_TEMPERATURE, work(EXCESS, j));
      keep(where, row + PROFILE_SHEAR_STRESS, shear * stress_scale);
      keep(where, row + PROFILE_HEAT_FLUX, select(at.wake & Mask(j == 0), 0.0, heat * flux_scale));
    }
  }

  struct Parabola {
    Scratch kept;
    Real near, far;
    INLINE Real operator()(int row) const {
      Real now = kept.flat(3 * row), last = kept.flat(3 * row + 1);
      return now + near * (last - now) + far * (kept.flat(3 * row + 2) - now);
    }
  };

  // Before a stretch's first station, that station's values hold.
  INLINE Parabola parabola(const Stepper& stepper, Real x) const {
    Real now = kept.flat(0), last = kept.flat(1) - now, earlier = kept.flat(2) - now;
    Mask line = stepper.taken > 1.5, curve = stepper.taken > 2.5;
    Real place = logarithm(maximum(x - stepper.origin, TINY)) - now;
    place = clamp(place, select(curve, earlier, last), 0.0);
    Real far = select(curve, place * (place - last) / (earlier * (earlier - last)), 0.0);
    return {kept, select(line, (place - far * earlier) / last, 0.0), far};
  }

  // The places are shared by all cases.
  INLINE Real position(const Batch& batch, int field, Real index, int count) const {
    if (count == 0) return HUGE_NUMBER;
    const Scalar* places = batch.shared + batch.describe(field, ENTRY_OFFSET);
    Real x, held = minimum(index, Scalar(count - 1));
    for (int i = 0; i < WIDTH; ++i) set_lane(x, i, places[int(lane(held, i))]);
    return select(index < Scalar(count), scale * x, HUGE_NUMBER);
  }

  // Writes every result up to x. Lanes in `blank` get NaN.
  ROUTINE void flush(const Batch& batch, const Stepper& stepper, Mask where, Real x, Mask blank) {
    for (;;) {
      Mask due = where & (next_place <= x * (1.0 + 0.25 * NUDGE));
      if (!any(due)) break;
      write_results(batch, stepper, due, minimum(next_place, x),
                    blank | (next_place < stepper.start));
      assign(due, cursor, cursor + 1.0);
      next_place = position(batch, POSITIONS, cursor, positions);
    }
    while (profiles > 0) {
      Real place = position(batch, PROFILE_POSITIONS, profile_cursor, profiles);
      Mask due = where & (place <= x * (1.0 + 0.25 * NUDGE));
      if (!any(due)) break;
      write_profiles(batch, stepper, due, minimum(place, x), blank | (place < stepper.start));
      assign(due, profile_cursor, profile_cursor + 1.0);
    }
    while (batch.option(PROBE_COUNT) > 0) {
      // A probe close behind a step moves downstream, to where the accuracy is meant to hold.
      Real run = stepper.length - stepper.start, clearance = PROBE_CLEARANCE * run;
      Real place =
          stepper.start + run * (FIRST_PROBE + probe_cursor * ((1 - FIRST_PROBE) / (PROBES - 1)));
      assign(absolute(stepper.origin - stepper.onset) > 0.0, place,
             clamp(stepper.origin + clearance, place, place + clearance));
      place = minimum(place, stepper.length);
      Mask due = where & (probe_cursor < Scalar(PROBES)) & (place <= x);
      if (!any(due)) break;
      write_probes(batch, stepper, due, place, blank);
      assign(due, probe_cursor, probe_cursor + 1.0);
    }
  }

  // Friction and heat transfer at fixed places, by which two resolutions are compared.
  ROUTINE void write_probes(const Batch& batch, const Stepper& stepper, Mask due, Real x,
                            Mask blank) const {
    Parabola at = parabola(stepper, x);
    Edge edge(batch, x);
    Real capacity = edge.density * edge.velocity * batch.number(SPECIFIC_HEAT);
    Real thermal = batch.option(WALL_FLUX) ? at(KEPT_EXCESS) : at(KEPT_HEAT_FLUX) / capacity;
    long long first = SUMMARY_ROWS + (long long)batch.option(RESULT_COUNT) * positions +
                      (long long)PROFILE_ROWS * nodes * profiles;
    Real values[] = {select(blank, not_a_number(), exponential(at(KEPT_LOG_STRESS))),
                     select(blank, not_a_number(), thermal / edge.kinetic)};
    batch.write(batch.targets(due, probe_cursor), first, PROBES, values);
  }

  // Ahead of the first station only a stagnation point or a measured start has values.
  INLINE Mask singular(const Batch& batch, Real x) const {
    return (x < batch.number(FIRST_STATION)) & Mask(!batch.option(MEASURED_START));
  }

  INLINE void write_results(const Batch& batch, const Stepper& stepper, Mask due, Real x,
                            Mask blank) const {
    Parabola at = parabola(stepper, x);
    Edge edge(batch, x);
    Mask nose = singular(batch, x), wake = stepper.origin >= stepper.length;
    blank = blank | (nose & (batch.number(START_EXPONENT) < 0.5));
    Real none = not_a_number(), thickness = exponential(at(KEPT_LOG_THICKNESS));
    Real excess = at(KEPT_EXCESS), flux = at(KEPT_HEAT_FLUX);
    if (GENERAL) {
      Real given = batch.sample(WALL, x);
      assign(!wake, batch.option(WALL_FLUX) ? flux : excess, given);
    }
    Real total = batch.number(TOTAL_TEMPERATURE), energy = at(KEPT_ENERGY) * thickness;
    Real momentum = at(KEPT_MOMENTUM) * thickness, displacement = at(KEPT_DISPLACEMENT) * thickness;
    Real centre = GENERAL ? at(KEPT_CENTRE) : 0.0;
    auto over = [&](Real value, Real difference) {
      return select(absolute(difference) > SAME_TEMPERATURE * total, value / difference, none);
    };
    Real values[OUT_ROWS];
    auto put = [&](int row, Real value) { values[row] = select(blank, none, value); };
    Real capacity = edge.density * edge.velocity * batch.number(SPECIFIC_HEAT);
    Real surface = excess - edge.kinetic * square(centre);
    put(OUT_CF, select(nose, none, select(wake, 0.0, 2.0 * exponential(at(KEPT_LOG_STRESS)))));
    put(OUT_STANTON, select(nose, none, over(flux / capacity, excess)));
    put(OUT_HEAT_FLUX, flux);
    put(OUT_WALL_TEMPERATURE, total + surface);
    put(OUT_MOMENTUM_THICKNESS, momentum);
    put(OUT_DISPLACEMENT_THICKNESS, displacement);
    put(OUT_ENTHALPY_THICKNESS,
        over(energy + edge.kinetic * at(KEPT_DISSIPATION) * thickness, surface + edge.kinetic));
    put(OUT_TOTAL_ENTHALPY_THICKNESS, over(energy, excess));
    put(OUT_THICKNESS, thickness);
    put(OUT_SHAPE_FACTOR, displacement / momentum);
    put(OUT_FORM_DRAG_FRACTION, at(KEPT_FORM_SHARE));

    put(OUT_RECOVERY_FACTOR, select(wake | nose, none, 1.0 + excess / edge.kinetic));
    put(OUT_CENTRELINE_VELOCITY, centre * edge.velocity);
    batch.write(batch.targets(due, cursor), SUMMARY_ROWS, positions, values,
                batch.option(RESULT_COUNT));
  }

  ROUTINE void write_profiles(const Batch& batch, const Stepper& stepper, Mask due, Real x,
                              Mask blank) const {
    Parabola at = parabola(stepper, x);
    Edge edge(batch, x);
    blank = blank | singular(batch, x);
    long long first = SUMMARY_ROWS + (long long)batch.option(RESULT_COUNT) * positions;
    Batch::Targets targets = batch.targets(due, profile_cursor);
    for (int j = 0; j < nodes; ++j) {
      Real values[PROFILE_ROWS];
      UNROLL for (int k = 0; k < PROFILE_ROWS; ++k) values[k] =
          select(blank, not_a_number(), at(KEPT_COUNT + j * PROFILE_ROWS + k));
      values[PROFILE_TEMPERATURE] +=
          batch.number(TOTAL_TEMPERATURE) - edge.kinetic * square(values[PROFILE_VELOCITY]);
      values[PROFILE_VELOCITY] *= edge.velocity;
      batch.write(targets, first + (long long)j * profiles, (long long)nodes * profiles, values);
    }
  }
};
