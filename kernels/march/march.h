// The march along the wall. Each lane has its own x, step and fate; no lane's numbers depend on
// another's, because every update is masked.
#pragma once

// One attempt at a station.
struct Trial {
  Real x, stride, radius;
  Edge edge;
  Real flow;        // rho_e Ue r
  Real far_weight;  // of d/dx, before the flow scales it
  Layer layer;
  WallState wall;
  Integrals sums;
  Mask solved, failed;

  INLINE Trial(const Batch& batch, Stepper& stepper)
      : x(stepper.propose()),
        stride(select(stepper.taken > 0.5, stepper.stride(), 0.0)),
        radius(sample(batch, RADIUS, x)),
        edge(batch, x),
        flow(edge.density * edge.velocity * radius) {}
};

struct March {
  // In ln(thickness): a layer this far from its guess has outgrown the grid that was laid for it.
  static constexpr Scalar LARGEST_THICKNESS_SURPRISE = 0.5, LARGEST_AT_THE_NOSE = 0.2;
  // In ln(stress): a wall stress this far from its prediction means that Newton found another root.
  static constexpr Scalar LARGEST_STRESS_SURPRISE = 0.7;
  static constexpr Scalar NO_FRICTION = 3e-4;  // u_tau / Ue; Cf is then 2e-7
  // Transition amplifies the errors of the laminar run, and of the zone up to this intermittency.
  static constexpr Scalar LAMINAR_CARE = 2, EARLY_ZONE = 0.3;
  // However short a step, this share of its error counts towards rejecting it.
  static constexpr Scalar BRIEF_ERROR = 0.2;

  const Batch& batch;
  Scratch work;
  ElementLaws laws;
  Station at;
  Stepper stepper;
  Nose nose;
  Past past;
  Recorder recorder;
  Results results;
  CoarseGrid coarse;
  Newton newton;
  StepController controller;
  Recovery recovery;
  OnsetSearch onset;
  ErrorBudget errors;
  Summary summary;
  Mask running = true, off_grid = true;

  // The scratch holds the grid, then the coarse grid, then the recorder's stations.
  INLINE March(const Batch& batch, Scratch work, int nodes)
      : batch(batch),
        work(work),
        laws(batch),
        at(new_station(batch)),
        stepper(batch),
        nose(batch, stepper),
        past(batch, nose),
        recorder(batch, work.from(nodes + nodes / 2 + 1), nodes),
        results(batch, nose),
        coarse{work.from(nodes)},
        onset(stepper.zone) {
    clear_history(work, nodes + nodes / 2 + 1);
    stepper.step = nose.x;
    if (nose.measured) load_profile(batch, work, at.last);
  }

  // Lays the grid and sets the first guess.
  INLINE void prepare(Trial& trial, bool first) {
    set_conditions(batch, at, stepper, nose, past, trial.edge, trial.x);
    trial.far_weight = at.weights[2];
    at.weights[1] *= past.flow[0] / trial.flow;
    at.weights[2] *= past.flow[1] / trial.flow;
    trial.layer = set_grid(batch, work, at, laws, stepper, past, trial.x, trial.stride, first);
    if (any(past.starting & off_grid))
      guess_profile(work, at, past.layer.thickness, past.starting & off_grid);
    if (first)  // at the nose the elements meet the free stream, with a drag coefficient near 0.8
      assign(past.starting, trial.layer.friction,
             square_root(square(trial.layer.friction) + 0.4 * at.canopy.frontal));
    if (GENERAL && any(past.fresh)) {
      remap_profile(work, at, past.fresh);
      assign(past.fresh, past.layer.thickness, trial.layer.thickness);
      assign(past.fresh, past.grid_ratio, 1.0);
      past.fresh = false;
    }
    Real lead = minimum(trial.stride / past.stride, StepController::STABLE_GROWTH);
    predict_profile(work, at, select(stepper.taken > 1.5, lead * (1.0 - stepper.euler_share), 0.0));
  }

  // A solved station has converged, and continues the last one.
  INLINE void solve(Trial& trial) {
    Layer& layer = trial.layer;
    Real expected_thickness = layer.thickness;
    Mask poor_guess = (stepper.taken < 1.5) | (stepper.euler_share > 0.0);
    Mask converged = newton.converge(batch, work, at, laws, layer, trial.wall, running, poor_guess,
                                     errors.lasting(stepper, 1.0), stepper.crowding());
    off_grid = !(absolute(logarithm(layer.thickness / expected_thickness)) <
                 select(past.starting, LARGEST_AT_THE_NOSE, LARGEST_THICKNESS_SURPRISE));
    Real stress_surprise = 2.0 * absolute(logarithm(layer.friction / past.layer.friction) -
                                          past.friction_trend * trial.stride);
    Mask wrong_root =
        (!poor_guess) & stepper.can_shorten() & (stress_surprise > LARGEST_STRESS_SURPRISE);
    trial.solved = converged & !off_grid & !wrong_root;
    trial.failed = running & !trial.solved;
    trial.sums = integrate_profile(work, at);
  }

  // How far errors in the wall's values count. Over long steps they add up in the layer's momentum,
  // and a predicted transition hangs on all of them.
  INLINE Real wall_share() const {
    if constexpr (!GENERAL) return 1.0;
    Real laminar = batch.option(PREDICT_ONSET) ? 1.0 - at.intermittency : 0.0;
    return maximum(maximum(errors.lasting_on_wall(stepper), 1.0 / square(stepper.crowding())),
                   laminar);
  }

  // Estimates the station's errors, and returns the lanes that accept it. `ratio` is the step's
  // error over its tolerance.
  INLINE Mask judge(const Trial& trial, Real& ratio) {
    Real attachment = GENERAL ? errors.attachment(stepper, past, trial.layer) : 1.0;
    Real clear = GENERAL ? onset.clear_of_bubble(stepper, trial.x) : 1.0;
    if constexpr (GENERAL) assign(stepper.zone.separated, attachment, attachment * clear);
    Real scale = errors.thermal_scale(batch, trial.edge, trial.layer, trial.wall);
    Real along = step_error(batch, recorder, at, past, trial.layer, trial.edge, trial.wall, scale,
                            trial.flow, trial.stride, wall_share());
    along = select(stepper.taken > 1.5, along, 0.0);
    Real loss = errors.order_loss(stepper, at, trial.layer);
    // A derivative of the controller would be that of the error, which ripples.
    ratio = frozen(loss * along * errors.lasting(stepper, attachment) / stepper.tolerance);
    if constexpr (GENERAL)
      ratio *= LAMINAR_CARE -
               (LAMINAR_CARE - 1) * smooth_step(frozen(at.intermittency) * (1 / EARLY_ZONE));
    Mask rejected = trial.solved &
                    !controller.accepts(ratio * maximum(errors.extent(stepper), BRIEF_ERROR)) &
                    stepper.can_shorten() & (stepper.euler_share <= 0.0);
    stepper.retry(controller.retry_factor(ratio), rejected);
    Mask accepted = trial.solved & !rejected;
    if (GENERAL && (batch.option(PREDICT_ONSET) || batch.option(GRADED_ONSET)))
      accepted = accepted & !onset.update(batch, work, at, stepper, trial.x, trial.sums.momentum,
                                          square(trial.layer.friction), coarse.bias, accepted);

    Mask checked = accepted & coarse.due(batch, stepper, nose, at, trial.x);
    Real across = 0.0;
    // A derivative needs the coarse grid only where that corrects the onset.
    if ((!DUAL || batch.option(PREDICT_ONSET)) && any(checked))
      assign(checked, across,
             coarse.follow(batch, work, at, laws, trial.layer, trial.wall, trial.sums, scale,
                           trial.x, (stepper.taken < 0.5) & new_wall(), checked));
    if (GENERAL && batch.option(PREDICT_ONSET)) {
      Real trend = 2.0 * past.friction_trend * trial.x / (trial.x - stepper.origin);
      across += onset.moved_onset(stepper.zone, trial.x, trend);
    }
    if constexpr (GENERAL)
      attachment = minimum(attachment, onset.clear_of_bubble(stepper, trial.x));
    errors.add(batch, stepper, trial.layer, trial.wall, attachment, along, loss * across, accepted);
    return accepted;
  }

  // Makes the station the last one. A failed nose moves too, to go on from where it got to.
  INLINE void remember(const Trial& trial, Mask accepted) {
    Mask moved =
        accepted | (trial.failed & past.starting & finite(trial.sums.momentum + trial.sums.energy));
    advance_profile(work, at, moved, GENERAL && batch.option(REGRID));
    recorder.keep_station(work, at, trial.layer, trial.edge, trial.wall, trial.sums,
                          stepper.distance + stepper.step, accepted);
    summary.add_means(recorder, at, trial.layer, trial.edge, trial.wall, trial.radius,
                      trial.far_weight, trial.x - stepper.start, accepted);
    summary.add_ranges(stepper, at, trial.layer, trial.x, trial.wall, trial.sums.displacement,
                       accepted & !at.wake);
    past.set_trends(nose, stepper, at, trial.layer, trial.stride, accepted);
    past.move(at, trial.layer, moved);
    past.accept(at, trial.edge, trial.flow, trial.sums, accepted);
  }

  INLINE void choose_next_step(const Trial& trial, Real ratio, Mask accepted) {
    recovery.respond(stepper, at, past, trial.failed);
    // The controller judges the step that it planned.
    stepper.advance(stepper.cut * controller.next_factor(ratio * square(stepper.cut), accepted),
                    accepted);
    Real longest = HUGE_NUMBER;
    if constexpr (GENERAL)
      longest =
          minimum(frozen(step_for_tables(batch, stepper, at, trial.layer, wall_share(), accepted)),
                  step_for_zone(stepper));
    stepper.limit(longest, accepted);
  }

  // Whether a stretch's profile must be moved onto other elements than the last one's.
  INLINE Mask new_wall() const {
    int regrid = batch.option(REGRID);
    return Mask(regrid == AT_EVERY_JUMP) | (Mask(regrid == FOR_WAKE) & stepper.in_wake());
  }

  // Writes the results that the station completes, ends the lanes that are done, and goes on behind
  // a jump.
  INLINE void conclude(const Trial& trial, Mask accepted) {
    Mask landed = accepted & stepper.landing & (trial.x >= stepper.stretch_end);
    Mask finished = landed & (trial.x >= stepper.end);
    results.write_up_to(minimum(trial.x, stepper.end), recorder, stepper,
                        landed | (accepted & (stepper.taken > 2.5)), false);
    assign(finished, summary.status, Scalar(STATUS_SOLVED));
    running = running & !finished;

    Mask stuck = recovery.exhausted(stepper, nose, past, trial.failed) |
                 (accepted & (past.layer.friction < NO_FRICTION));
    if constexpr (GENERAL) {
      Mask separated =
          running & retarded(at) & !past.starting &
          ((accepted & about_to_separate(stepper, past) & !(at.liftable < 0.1 * at.acceleration)) |
           (stuck & was_separating(past, trial.layer, trial.failed)));
      assign(separated, summary.status, Scalar(STATUS_SEPARATED));
      assign(separated, summary.separation, stepper.position());
      stuck = stuck | separated;
    }
    running = running & !stuck;

    landed = landed & running;
    if (!GENERAL || !any(landed)) return;
    stepper.restart(batch, landed);
    past.restart(landed, new_wall());
  }

  // Tries one step in every running lane.
  INLINE void attempt(bool first) {
    Trial trial(batch, stepper);
    prepare(trial, first);
    solve(trial);
    Real ratio;
    Mask accepted = judge(trial, ratio);
    remember(trial, accepted);
    choose_next_step(trial, ratio, accepted);
    conclude(trial, accepted);
  }
};

INLINE void run(const Batch& batch, Scratch work) {
  March march(batch, work, batch.option(NODES));
  int most = batch.option(MOST_ATTEMPTS);
  for (int attempt = 0; attempt < most && any(march.running) && !interrupted(); ++attempt)
    march.attempt(attempt == 0);
  assign(march.onset.grazed, march.errors.along, ErrorBudget::LARGEST_ESTIMATE);
  march.results.write_up_to(0.5 * HUGE_NUMBER, march.recorder, march.stepper, true, true);
  march.summary.write(batch, march.recorder, march.stepper, march.onset, march.errors,
                      march.newton.iterations);
}
