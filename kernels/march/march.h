// The march along the wall. Each lane has its own x, step and fate; no lane's numbers depend on
// another's, because every update is masked.
#pragma once

struct March {
  const Batch& batch;
  Scratch work;
  ElementLaws laws;
  Station at;
  Stepper stepper;
  Recorder recorder;
  Past past;
  Tally tally;
  Layer layer;
  Real status = Scalar(STATUS_NOT_CONVERGED), past_measure = 1e-9, past_push = 0.0, rescues = 0.0;
  Mask running = true;
  Mask lost = true;  // the layer came out far from its guess, and so from its grid

  INLINE March(const Batch& batch, Scratch work, int nodes)
      : batch(batch),
        work(work),
        laws(batch),
        at(new_station(batch)),
        stepper(batch),
        recorder(batch, work, nodes),
        past(batch) {
    for (int row = 0; row < nodes * ARRAY_COUNT; ++row) work.flat(row) = 0.0;
    if constexpr (GENERAL) stepper.aim(batch, true);
    if (GENERAL && batch.option(MEASURED_START)) load_profile(batch, work, at.last);
  }

  INLINE void predict(Real stride, Real past_stride, bool first) {
    if (any(past.starting & lost))
      guess_profile(work, at, past.layer.thickness, past.starting & lost);
    if (first)
      assign(past.starting, layer.friction,
             square_root(square(layer.friction) + 0.4 * at.canopy.frontal));
    if (GENERAL && any(past.fresh)) {
      remap_profile(work, at, past.fresh);
      assign(past.fresh, past.layer.thickness, layer.thickness);
      assign(past.fresh, past.grid_ratio, 1.0);
      past.fresh = false;
    }
    Real lead = minimum(stride / past_stride, 1.5) * (1.0 - stepper.leap);
    predict_profile(work, at, select(stepper.taken > 1.5, lead, 0.0));
  }

  // Iterates the running lanes, and returns those that converged.
  INLINE Mask converge(WallState& wall) {
    Mask open = running;
    Real tolerance = batch.number(TOLERANCE), size = 0.0;
    for (int iteration = 0; iteration < MOST_ITERATIONS && any(open); ++iteration) {
      Real change = correct_momentum(work, at, laws, layer, open);
      if constexpr (GAS)
        change += 3.0 * solve_energy(batch, work, at, laws, layer, open,
                                     iteration >= UNDAMPED_ITERATIONS && iteration % 2 == 0, wall);
      assign(open, size, change);
      open = open & (size >= tolerance);
    }
    if constexpr (!GAS) solve_energy(batch, work, at, laws, layer, running, false, wall);
    return running & (size < tolerance) & finite(wall.heat_flux + wall.excess);
  }

  // Where the criterion is first met, places the onset behind x and returns the lane for a retry.
  INLINE Mask predict_onset(Mask solved, Real x, Real momentum) {
    Real measure = onset_measure(batch, work, at, momentum), before = stepper.position();
    Mask found = solved & (stepper.onset > 0.5 * HUGE_NUMBER) & (measure >= 1.0) & !at.wake;
    Real share = clamp(logarithm(past_measure) / logarithm(past_measure / measure), 0.01, 1.0);
    Mask behind = found & (stepper.taken > 0.5);
    assign(found, stepper.onset,
           select(behind, before * exponential(share * logarithm(x / before)), x));
    assign(solved & !found, past_measure, measure);
    assign(found & !past.starting, stepper.target, stepper.onset);
    stepper.landing = stepper.landing | (found & !behind & !past.starting);
    return behind;
  }

  INLINE Mask pushed() const { return ((at.acceleration < 0.0) | (at.blowing > 0.0)) & !at.wake; }

  // A failed start goes on from where it got to, on a new grid. Any other failure steps shorter,
  // until, in a collapsing canopy or just behind a break, short steps are the trouble: then a
  // long one clears the place.
  INLINE void retreat(Mask failed) {
    Mask collapsing = (past.layer.thickness < 4.0 * at.canopy.crest) &
                      (stepper.step < 0.1 * stepper.pace * stepper.distance);
    Mask at_break = (stepper.origin > stepper.start) & (stepper.distance < 0.01 * stepper.origin) &
                    (stepper.step < 0.2 * stepper.first_step);
    Mask attached = (past_push < 0.5) | (at_break & !pushed());
    Mask stuck = failed & !past.starting & (collapsing | at_break) & attached &
                 (rescues < Scalar(MOST_RESCUES - 1));
    assign((failed & past.starting) | stuck, rescues, rescues + 1.0);
    assign(failed & !past.starting, stepper.step, 0.4 * stepper.step);
    Real restart = select(
        at_break, minimum(2.0 * square(rescues) * stepper.first_step, 0.01 * stepper.origin), 0.0);
    assign(stuck, stepper.step, 0.25 * rescues * stepper.distance + restart);
    assign(stuck, stepper.leap, 1.0);
  }

  // A march that cannot go on has separated if something is driving the wall stress to zero.
  INLINE void end_stalled(Mask failed) {
    Real run = stepper.distance + minimum(stepper.first_step, batch.number(FIRST_STATION));
    Mask stalled = running & !past.starting & (stepper.step < STALL * stepper.pace * run);
    stalled = stalled | (running & (past.layer.friction < 3e-4) & !failed);
    Mask falling =
        (past.friction_trend < -2.0) | (failed & (layer.friction < 0.5 * past.layer.friction));
    falling = falling | (past_push > 3.0);
    assign(stalled & falling & pushed(), status, Scalar(STATUS_SEPARATED));
    running = running & !stalled & (rescues < Scalar(MOST_RESCUES));
  }

  // Writes the results that the new station completes, and goes on behind a break.
  INLINE void conclude(Real x, Mask solved, Mask failed) {
    Mask landed = solved & stepper.landing, finished = landed & (x >= stepper.end);
    recorder.flush(batch, stepper, landed | (solved & (stepper.taken > 2.5)),
                   minimum(x, stepper.end), false);
    assign(finished, status, Scalar(STATUS_SOLVED));
    running = running & !finished;
    end_stalled(failed);
    landed = landed & running;
    if (!GENERAL || !any(landed)) return;
    stepper.restart(batch, landed);
    past.fresh = landed & Mask(batch.option(REGRID) != NEVER) &
                 (Mask(batch.option(REGRID) == AT_EVERY_BREAK) | (x >= stepper.length));
    assign(landed, past.friction_trend, 0.0);
    assign(landed, past.thickness_trend, 0.0);
  }

  INLINE void attempt(bool first) {
    Real x = stepper.propose(), radius = batch.sample(RADIUS, x);
    Edge edge(batch, x);
    set_conditions(batch, at, stepper, past, edge, x);
    Real flow = edge.density * edge.velocity * radius, far_weight = at.weights[2];
    at.weights[1] *= past.flow[0] / flow;
    at.weights[2] *= past.flow[1] / flow;
    Real stride =
        select(stepper.taken > 0.5, logarithm(1.0 + stepper.step / stepper.distance), 0.0);
    Real past_stride = recorder.kept.flat(0) - recorder.kept.flat(1);
    layer = set_grid(batch, work, at, laws, stepper, past, x, stride, first);
    predict(stride, past_stride, first);

    Real expected = layer.thickness;
    WallState wall;
    Mask solved = converge(wall);
    Integrals sums = integrate_profile(work, at);
    Real miss = 2.0 * absolute(logarithm(layer.thickness / expected));
    Real stress_miss = 2.0 * absolute(logarithm(layer.friction / past.layer.friction) -
                                      past.friction_trend * stride);
    Mask abrupt = (stepper.taken > 1.5) & (stepper.leap <= 0.0) & (stress_miss > 0.7);
    lost = !(miss < select(past.starting, 0.4, 1.0));
    solved = solved & !lost & !abrupt;
    Mask failed = running & !solved;
    if (GENERAL && batch.option(PREDICT_ONSET))
      solved = solved & !predict_onset(solved, x, sums.momentum);

    Mask moved = solved | (failed & past.starting & finite(sums.momentum + sums.energy));
    retreat(failed);
    advance_profile(work, at, moved, GENERAL && batch.option(REGRID));
    recorder.keep(solved, KEPT_PLACE, logarithm(stepper.distance + stepper.step));
    keep_station(batch, work, recorder, at, layer, edge, wall, sums, solved);
    tally.add(batch, recorder, at, layer, edge, wall, radius, stepper, x, far_weight, solved);

    miss = square_root(square(stress_miss) + square(miss));
    Real rate = unrest(at, stepper, past, x, miss, stride, past_stride, flow);
    if constexpr (GENERAL && MODEL == HAN) {
      Real amplification = logarithm(maximum(at.wall_law(layer.friction).amplification, 1e-3));
      rate += kink_unrest(stepper, amplification, past.amplification);
      assign(solved, past.amplification, amplification);
    }
    past.set_trends(batch, at, layer, stride, stepper.taken > 0.5, solved);
    past.move(at, layer, moved);
    past.accept(at, edge, flow, sums.heat_reach, solved);
    if constexpr (GENERAL) assign(solved, past_push, push(at, past, sums.displacement));
    stepper.advance(batch, rate, collapse(at, stepper, past, sums.displacement), solved);
    conclude(x, solved, failed);
  }
};

INLINE void run(const Batch& batch, Scratch work) {
  March march(batch, work, batch.option(NODES));
  int most = batch.option(MOST_ATTEMPTS);
  for (int attempt = 0; attempt < most && any(march.running) && !interrupted(); ++attempt)
    march.attempt(attempt == 0);
  march.recorder.flush(batch, march.stepper, true, 0.5 * HUGE_NUMBER, true);
  march.tally.write(batch, march.recorder, march.stepper, march.status);
}
