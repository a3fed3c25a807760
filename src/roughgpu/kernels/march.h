// The march along the wall. Each lane has its own x, step and fate; no lane's numbers depend on
// another's, because every update is masked.
#pragma once

// An integral along the wall, by the same BDF2 formula as the march.
struct RunningIntegral {
  Real sum = 0.0, last = 0.0;
  INLINE void add(Mask where, Real value, Real own_weight, Real far_weight) {
    assign(where, last, (value + far_weight * last) / own_weight);
    assign(where, sum, sum + last);
  }
};

struct March {
  const Batch& batch;
  Scratch work;
  ElementLaws laws;
  Station at;
  Stepper stepper;
  Recorder recorder;
  Layer layer, past;
  Real friction_trend, thickness_trend;  // per log of the distance along the stretch
  Real grid_ratio = 1.0, past_blocked = 0.0, heat_reach = 0.0, past_wall_excess;
  Real past_flow[2] = {0.0, 0.0}, past_speed[2] = {0.0, 0.0};
  Real onset, past_measure = 1e-9, status = Scalar(STATUS_NOT_CONVERGED);
  Real largest_reynolds = 0.0, submerged = 0.0, start_passes = 0.0;
  RunningIntegral force, dynamic_pressure, heat, heat_capacity;
  Mask running = true, starting, fresh;

  INLINE March(const Batch& batch, Scratch work, int nodes)
      : batch(batch), work(work), laws(batch), stepper(batch), recorder(batch, work, nodes) {
    for (int row = 0; row < nodes * ARRAY_COUNT; ++row) work.flat(row) = 0.0;
    at.crest_node = MODEL == ELEMENTS ? batch.option(CANOPY_CELLS) : 0;
    at.last = nodes - 1;
    at.kappa = batch.number(KAPPA);
    at.damping = batch.number(DAMPING);
    at.outer_length = batch.number(OUTER_LENGTH);
    at.sand_slope = batch.number(SAND_SLOPE);
    at.edge_sharpness = batch.number(EDGE_SHARPNESS);
    at.adaptive_damping = batch.option(ADAPTIVE_DAMPING);
    bool measured = GENERAL && batch.option(MEASURED_START);
    starting = !measured;
    fresh = measured;
    onset = batch.number(ONSET);
    past_wall_excess = batch.number(START_EXCESS);
    Real thickness = batch.number(START_THICKNESS);
    past = {batch.number(START_FRICTION), thickness, 0.3 * thickness};
    friction_trend = thickness_trend = 0.0;
    if constexpr (GENERAL) stepper.aim(batch, onset, true);
    if (!measured) return;
    load_profile(batch, work, at.last);
    Edge edge(batch, stepper.start);
    past_speed[0] = edge.velocity;
    past_flow[0] = edge.density * edge.velocity * batch.sample(RADIUS, stepper.start);
  }

  // Reads the tables at x, and sets the weights of d/dx.
  INLINE void set_conditions(Real x, const Edge& edge, Real flow) {
    Real mass_flux = edge.density * edge.velocity, capacity = mass_flux * batch.number(SPECIFIC_HEAT);
    at.viscosity = edge.viscosity;
    
    at.gas = {edge.kinetic, 1.0 / edge.temperature, batch.number(SUTHERLAND) / edge.temperature,
              past_wall_excess};
    at.wall = batch.sample(WALL, x) / (batch.option(WALL_FLUX) ? capacity : 1.0);
    at.sand_height = MODEL == CEBECI_CHANG || MODEL == HAN ? batch.sample(HEIGHT, x) : 0.0;
    if (MODEL == ELEMENTS && batch.option(CONDUCTION))
      at.element_resistance = capacity / maximum(batch.sample(ELEMENT_CONDUCTANCE, x), 1e-9);
    stepper.weigh(at.weights, stepper.taken > select(stepper.origin > 0.0, 0.5, 1.5));
    if constexpr (GENERAL) {
      at.wake = stepper.origin >= stepper.length;
      at.blowing = select(at.wake, 0.0, batch.sample(BLOWING, x) / mass_flux);
      at.intermittency = intermittency(x, onset, batch.number(ZONE));
      at.acceleration = (at.weights[1] * (past_speed[0] - edge.velocity) +
                         at.weights[2] * (past_speed[1] - edge.velocity)) / edge.velocity;
      assign(starting, at.acceleration, batch.number(START_EXPONENT) / x);
    }
    // The first station is a similarity solution: mass grows as a power of x, with no past.
    assign(starting, at.weights[0], batch.number(START_GROWTH) / x);
    assign(starting, at.weights[1], 0.0);
  }

  // Extrapolates the layer's scalars by `stride` in log distance, and lays the grid over it.
  INLINE void set_grid(Real x, Real stride, bool first) {
    Real inner = batch.number(WALL_SPACING), growth = exponential(thickness_trend * stride);
    layer = {past.friction * exponential(friction_trend * stride * (1.0 - stepper.leap)), past.thickness * growth,
             past.displacement * growth};
    // The grid catches up with the layer gradually, so that a short step does not jolt it.
    Real lag = 0.05 * stepper.pace * (x - stepper.start);
    lag = select(starting | fresh, 0.0, lag / (lag + stepper.step));
    if constexpr (GENERAL) assign(at.wake, inner, 0.05 * layer.thickness);
    if constexpr (MODEL == ELEMENTS) {
      if (first || (GENERAL && batch.option(REGRID))) {
        Geometry geometry(batch, x, 0);
        assign(at.wake, geometry.height, 0.0);
        Real top = select(geometry.height > 0.0, maximum(geometry.height, 0.002 * inner),
                          minimum(2.0 * inner, 0.2 * layer.thickness));
        at.canopy = lay_canopy(batch, work, geometry, laws, at.crest_node, top, inner, 0.0);
      }
      assign(fresh, layer.thickness, layer.thickness + at.canopy.blocked - past_blocked);
      layer.thickness = maximum(layer.thickness, at.canopy.crest);
    }
    // Acceleration can leave the thermal layer far thicker than the velocity layer.
    Real wanted = maximum(layer.thickness, 1.6 * heat_reach * growth);
    at.grid_thickness = wanted * (1.0 + lag * (grid_ratio - 1.0));
    Real top = at.canopy.top;
    Real span = square_root(square(at.grid_thickness - top) + square(0.25 * top));
    int far = batch.option(FAR_CELLS);
    Stretch stretch(span, top + inner, OUTER_EVENNESS, Scalar(at.last - at.crest_node - far) - Real(0.5));
    lay_faces(work, stretch, at.crest_node, at.last, top, at.canopy.crest_volume, far, FAR_REACH * span);
  }

  // Iterates the running lanes, and returns those that converged.
  INLINE Mask converge(WallState& wall) {
    Mask open = running;
    Real tolerance = batch.number(TOLERANCE), size = 0.0;
    for (int iteration = 0; iteration < MOST_ITERATIONS && any(open); ++iteration) {
      Real change = correct_momentum(work, at, laws, layer, open);
      if constexpr (GAS) change += 3.0 * solve_energy(batch, work, at, laws, layer, open, wall);
      assign(open, size, change);
      if (iteration + 1 >= batch.option(FEWEST_ITERATIONS)) open = open & (size >= tolerance);
    }
    if constexpr (!GAS) solve_energy(batch, work, at, laws, layer, running, wall);
    return running & (size < tolerance) & finite(wall.heat_flux + wall.excess);
  }

  // Where the criterion is first met, places the onset behind x and returns the lane for a retry.
  INLINE Mask predict_onset(Mask solved, Real x, Real momentum) {
    Real measure = onset_measure(batch, work, at, momentum), before = stepper.position();
    Mask found = solved & (onset > 0.5 * HUGE_NUMBER) & (measure >= 1.0) & !at.wake;
    Real share = clamp(logarithm(past_measure) / logarithm(past_measure / measure), 0.01, 1.0);
    Mask behind = found & (stepper.taken > 0.5);
    assign(found, onset, select(behind, before * exponential(share * logarithm(x / before)), x));
    assign(solved & !found, past_measure, measure);
    assign(found & !starting, stepper.target, onset);
    stepper.landing = stepper.landing | (found & !behind & !starting);
    return behind;
  }

  INLINE void record(Mask where, Real x, const Edge& edge, const WallState& wall,
                     const Integrals& sums, Real radius, Real far_weight) {
    Real stress = select(at.wake, 0.0, square(layer.friction)), inverse = 1.0 / layer.thickness;
    Real pressure = edge.density * square(edge.velocity);
    Real capacity = edge.density * edge.velocity * batch.number(SPECIFIC_HEAT);
    recorder.keep(where, KEPT_PLACE, logarithm(stepper.distance + stepper.step));
    recorder.keep(where, KEPT_LOG_STRESS, 2.0 * logarithm(layer.friction));
    recorder.keep(where, KEPT_LOG_THICKNESS, logarithm(layer.thickness));
    recorder.keep(where, KEPT_HEAT_FLUX, wall.heat_flux * capacity);
    recorder.keep(where, KEPT_EXCESS, wall.excess);
    recorder.keep(where, KEPT_MOMENTUM, sums.momentum * inverse);
    recorder.keep(where, KEPT_DISPLACEMENT, sums.displacement * inverse);
    recorder.keep(where, KEPT_ENERGY, sums.energy * inverse);
    recorder.keep(where, KEPT_DISSIPATION, sums.dissipation * inverse);
    recorder.keep(where, KEPT_FORM_SHARE, wall.form_drag / square(layer.friction));
    recorder.keep(where, KEPT_CENTRE, work(VELOCITY, 0));
    if (recorder.profiles > 0)
      recorder.keep_profiles(work, at, where, stress - wall.form_drag, pressure, capacity);

    Mask on_wall = where & !at.wake;
    force.add(on_wall, radius * pressure * stress, at.weights[0], far_weight);
    dynamic_pressure.add(on_wall, 0.5 * radius * pressure, at.weights[0], far_weight);
    heat.add(on_wall, radius * capacity * wall.heat_flux, at.weights[0], far_weight);
    heat_capacity.add(on_wall, radius * capacity * wall.excess, at.weights[0], far_weight);
    Real per_force = 1.0 / dynamic_pressure.sum, per_heat = per_force * edge.velocity;
    recorder.keep(where, KEPT_MEAN_STRESS, force.sum * per_force);
    recorder.keep(where, KEPT_MEAN_HEAT, heat.sum * per_heat);
    recorder.keep(where, KEPT_MEAN_CAPACITY, heat_capacity.sum * per_heat);
    Mask counts = on_wall & (x - stepper.start >= 0.1 * (stepper.length - stepper.start));
    assign(counts, largest_reynolds, maximum(wall.roughness_reynolds, largest_reynolds));
    assign(counts & (layer.thickness <= 1.01 * at.canopy.crest), submerged, 1.0);
  }

  // What the next step must resolve, as the square of a rate per metre: the bend in the layer's
  // scalars, which shows as the predictor's `miss`, and the edge flow's rate of change.
  INLINE Real unrest(Real x, Real miss, Real stride, Real past_stride, Real flow) const {
    Real run = x - stepper.start, distance = stepper.distance + stepper.step;
    Real bend = 2.0 * miss / (stride * (stride + past_stride) * square(distance));
    // An error near the nose fades as the layer grows.
    Real weight = minimum(square_root(10.0 * run / (stepper.length - stepper.start)), 1.0);
    Real total = select(stepper.taken > 1.5, UNREST_BEND * weight * bend, 0.0);
    if constexpr (!GENERAL) return total;
    Real stream = positive(absolute(logarithm(flow / past_flow[0])) / stepper.step - 1.0 / run);
    Real speed = positive(absolute(at.acceleration) - 0.5 / run);
    return total + select(starting, 0.0, UNREST_FLOW * (square(stream) + square(speed)));
  }

  // Where dense, tall elements begin, drag stops the flow among them before shear can reach it.
  // Cf dips for about one element height, at a near-singularity that hardly affects theta. This
  // rises from 0 to 1 as the dip begins, unless a pressure gradient or blowing is the cause.
  INLINE Real collapse(const Integrals& sums) const {
    if constexpr (MODEL != ELEMENTS) return 0.0;
    Real push = positive(at.blowing - at.acceleration * sums.displacement);
    Real fall = -friction_trend * positive(1.0 - push / square(layer.friction));
    return clamp(COLLAPSE_SHARPNESS * (fall - COLLAPSE / square_root(stepper.pace)), 0.0, 1.0);
  }

  // A march that cannot go on has separated if something is driving the wall stress to zero.
  INLINE void end_stalled(Mask failed) {
    Real run = stepper.distance + minimum(stepper.first_step, batch.number(FIRST_STATION));
    Mask stalled = running & !starting & (stepper.step < STALL * stepper.pace * run);
    stalled = stalled | (running & (past.friction < 3e-4) & !failed);
    Mask falling = (friction_trend < -2.0) | (failed & (layer.friction < 0.5 * past.friction));
    Mask pushed = ((at.acceleration < 0.0) | (at.blowing > 0.0)) & !at.wake;
    assign(stalled & falling & pushed, status, Scalar(STATUS_SEPARATED));
    running = running & !stalled & (start_passes < Scalar(MOST_START_PASSES));
  }

  INLINE void attempt(bool first) {
    Real x = stepper.propose(), radius = batch.sample(RADIUS, x);
    Edge edge(batch, x);
    Real flow = edge.density * edge.velocity * radius;
    set_conditions(x, edge, flow);
    Real far_weight = at.weights[2];
    at.weights[1] *= past_flow[0] / flow;
    at.weights[2] *= past_flow[1] / flow;
    Real stride = select(stepper.taken > 0.5, logarithm(1.0 + stepper.step / stepper.distance), 0.0);
    set_grid(x, stride, first);
    if (first && any(starting)) {
      guess_profile(work, at, past.thickness, starting);
      layer.friction = square_root(square(layer.friction) + 0.4 * at.canopy.frontal);
    }
    if (GENERAL && any(fresh)) {
      remap_profile(work, at, fresh);
      assign(fresh, past.thickness, layer.thickness);
      assign(fresh, grid_ratio, 1.0);
      fresh = false;
    }
    Real past_stride = recorder.kept.flat(0) - recorder.kept.flat(1);
    Real lead = minimum(stride / past_stride, 1.5);
    predict_profile(work, at, select(stepper.taken > 1.5, lead * (1.0 - stepper.leap), 0.0));

    Real expected = layer.thickness;
    WallState wall;
    Mask solved = converge(wall);
    Integrals sums = integrate_profile(work, at);
    Real miss = absolute(logarithm(layer.thickness / expected));
    Real friction_change = logarithm(layer.friction / past.friction);
    Real thickness_change = logarithm(layer.thickness / past.thickness);
    Real stress_miss = 2.0 * absolute(friction_change - friction_trend * stride);
    Mask abrupt = (stepper.taken > 1.5) & (stepper.leap <= 0.0) & (stress_miss > 0.7);
    solved = solved & (miss < select(starting, 0.2, 0.5)) & !abrupt;
    Mask failed = running & !solved;
    if (GENERAL && batch.option(PREDICT_ONSET)) solved = solved & !predict_onset(solved, x, sums.momentum);

    // A failed start goes on from where it got to, on a new grid. Any other failure steps shorter.
    Mask again = failed & starting & finite(sums.momentum + sums.energy), moved = solved | again;
    assign(failed & starting, start_passes, start_passes + 1.0);
    assign(failed & !starting, stepper.step, 0.4 * stepper.step);
    advance_profile(work, at, moved, GENERAL && batch.option(REGRID));
    record(solved, x, edge, wall, sums, radius, far_weight);

    Real rate = unrest(x, square_root(square(stress_miss) + square(2.0 * miss)), stride, past_stride, flow);
    Real exponent = batch.number(START_EXPONENT), outer_share = 1.0 - at.canopy.crest / layer.thickness;
    Mask trending = stepper.taken > 0.5;
    assign(solved, friction_trend, select(trending, friction_change / stride,
                                          select(starting, -0.25 * (1.0 + exponent) * outer_share, 0.0)));
    assign(solved, thickness_trend, select(trending, thickness_change / stride,
                                           select(starting, 0.5 * (1.0 - exponent) * outer_share, 0.0)));
    assign(moved, past.friction, layer.friction);
    assign(moved, past.thickness, layer.thickness);
    assign(moved, past.displacement, layer.displacement);
    assign(moved, past_wall_excess, at.gas.wall_excess);
    assign(solved, heat_reach, sums.heat_reach);
    assign(solved, grid_ratio, at.grid_thickness / maximum(layer.thickness, 1.6 * sums.heat_reach));
    assign(solved, past_blocked, at.canopy.blocked);
    assign(solved, past_flow[1], past_flow[0]);
    assign(solved, past_flow[0], flow);
    assign(solved, past_speed[1], past_speed[0]);
    assign(solved, past_speed[0], edge.velocity);
    starting = starting & !solved;
    stepper.advance(batch, rate, collapse(sums), solved);

    Mask landed = solved & stepper.landing, finished = landed & (x >= stepper.end);
    recorder.flush(batch, stepper, landed | (solved & (stepper.taken > 2.5)), minimum(x, stepper.end), false);
    assign(finished, status, Scalar(STATUS_SOLVED));
    running = running & !finished;
    end_stalled(failed);
    landed = landed & running;
    if (GENERAL && any(landed)) {
      stepper.restart(batch, onset, landed);
      fresh = landed & Mask(batch.option(REGRID) != NEVER) &
              (Mask(batch.option(REGRID) == AT_EVERY_BREAK) | (x >= stepper.length));
      assign(landed, friction_trend, 0.0);
      assign(landed, thickness_trend, 0.0);
    }
  }

  INLINE void finish() {
    Real none = not_a_number();
    Mask solved = status <= Scalar(STATUS_SOLVED);
    Mask separated = absolute(status - Scalar(STATUS_SEPARATED)) < 0.5;
    recorder.flush(batch, stepper, true, 0.5 * HUGE_NUMBER, true);
    Recorder::Parabola last = recorder.parabola(stepper, stepper.end);
    Real capacity = last(KEPT_MEAN_CAPACITY);
    Real least = 2 * SAME_TEMPERATURE * batch.number(TOTAL_TEMPERATURE) * batch.number(SPECIFIC_HEAT);
    batch.write(SUMMARY_STATUS, status);
    batch.write(SUMMARY_MEAN_CF, select(solved, last(KEPT_MEAN_STRESS), none));
    batch.write(SUMMARY_MEAN_STANTON,
                select(solved & (absolute(capacity) > least), last(KEPT_MEAN_HEAT) / capacity, none));
    batch.write(SUMMARY_SEPARATION, select(separated, stepper.position(), none));
    batch.write(SUMMARY_TRANSITION, select(onset < stepper.length, positive(onset), none));
    batch.write(SUMMARY_ROUGHNESS_REYNOLDS, largest_reynolds);
    batch.write(SUMMARY_SUBMERGED, submerged);
  }
};

INLINE void run(const Batch& batch, Scratch work) {
  March march(batch, work, batch.option(NODES));
  int most = batch.option(MOST_ATTEMPTS);
  for (int attempt = 0; attempt < most && any(march.running) && !interrupted(); ++attempt)
    march.attempt(attempt == 0);
  march.finish();
}
