// What each case gives once: its means over the wall, its error estimates and its flags.
#pragma once

// An integral along the wall, by the same BDF2 formula as the march.
struct RunningIntegral {
  Real sum = 0.0, last = 0.0;
  INLINE void add(Mask where, Real value, Real own_weight, Real far_weight) {
    assign(where, last, (value + far_weight * last) / own_weight);
    assign(where, sum, sum + last);
  }
};

struct Summary {
  RunningIntegral force, dynamic_pressure, heat, heat_capacity;
  Real largest_reynolds = 0.0, submerged = 0.0, last_reynolds = 0.0, last_margin = 0.0;
  Real coldest = 0.0;      // the wall's least excess temperature
  Real retardation = 0.0;  // the largest size of Clauser's beta plus the blowing parameter
  Real stalled_force = 0.0, stalled_share = 0.0;  // the drag gathered in first-order steps
  Real status = Scalar(STATUS_NOT_CONVERGED), separation = not_a_number();

  INLINE void add_means(const Recorder& recorder, const Station& at, const Layer& layer,
                        const Edge& edge, const WallState& wall, Real radius, Real far_weight,
                        Real run, Mask where) {
    Real pressure = radius * edge.density * square(edge.velocity),
         capacity = radius * edge.capacity;
    Mask on_wall = where & !at.wake;
    force.add(on_wall, pressure * square(layer.friction), at.weights[0], far_weight);
    dynamic_pressure.add(on_wall, 0.5 * pressure, at.weights[0], far_weight);
    heat.add(on_wall, capacity * wall.heat_flux, at.weights[0], far_weight);
    heat_capacity.add(on_wall, capacity * wall.excess, at.weights[0], far_weight);
    Real per_force = 1.0 / dynamic_pressure.sum, per_heat = per_force * edge.velocity;
    recorder.keep(where, KEPT_MEAN_STRESS, force.sum * per_force);
    recorder.keep(where, KEPT_MEAN_HEAT, heat.sum * per_heat);
    recorder.keep(where, KEPT_MEAN_CAPACITY, heat_capacity.sum * per_heat);
    // Over the run so far, these vary slowly enough to interpolate.
    recorder.keep(where, KEPT_FORCE, force.sum / run);
    recorder.keep(where, KEPT_LOAD, heat.sum / run);
  }

  // What the flags are raised by.
  INLINE void add_ranges(const Stepper& stepper, const Station& at, const Layer& layer, Real x,
                         const WallState& wall, Real displacement, Mask on_wall) {
    Real reynolds = wall.roughness_reynolds;
    Real run = stepper.length - stepper.start;
    // Accuracy is promised clear of the nose and of jumps, where these margins are positive.
    Real from_nose = x - stepper.start - CLEAR_OF_NOSE * run;
    Real margin = minimum(from_nose, x - stepper.origin - CLEAR_OF_JUMPS * run);
    Mask developed = on_wall & (from_nose >= 0.0), clear = on_wall & (margin >= 0.0);
    assign(developed & (layer.thickness <= 1.01 * at.canopy.crest + at.sand_height), submerged,
           1.0);
    assign(on_wall, coldest, minimum(wall.excess, coldest));
    if constexpr (GENERAL) {
      Real beta = (at.blowing - at.acceleration * displacement) / square(layer.friction);
      assign(developed, retardation, maximum(absolute(beta), retardation));
    }

    if constexpr (MODEL == ELEMENTS) {
      // There a first-order step spoils the local values too, and counts in full.
      Mask in_canopy = (at.canopy.frontal > 0.0) & (stepper.distance >= stepper.clearance);
      Real stalled = select(in_canopy, stepper.euler_share, 0.0);
      assign(on_wall, stalled_force, stalled_force + stalled * force.last);
      Real share = maximum(stalled_force / force.sum, select(clear, stalled, 0.0));
      assign(developed, stalled_share, maximum(share, stalled_share));
    }

    // The Reynolds number mostly peaks where that region begins, between two stations.
    Mask entered = clear & (last_margin < 0.0) & (stepper.taken > 0.5);
    Real back = select(entered, margin / (margin - last_margin), 0.0);
    Real peak = maximum(reynolds + back * (last_reynolds - reynolds), reynolds);
    assign(clear | (developed & stepper.landing), largest_reynolds,
           maximum(peak, largest_reynolds));
    assign(on_wall, last_reynolds, reynolds);
    assign(on_wall, last_margin, margin);
  }

  INLINE void write(const Batch& batch, const Recorder& recorder, const Stepper& stepper,
                    const OnsetSearch& onset, const ErrorBudget& errors, Real iterations) const {
    Real none = not_a_number();
    Mask solved = status <= Scalar(STATUS_SOLVED);
    Mask totals = solved | (separation > TRAILING_EDGE * stepper.length);
    Real end = select(solved, stepper.end, stepper.position());
    Recorder::Parabola last = recorder.parabola(stepper, end);
    Real capacity = last(KEPT_MEAN_CAPACITY);
    Real least =
        2 * SAME_TEMPERATURE * batch.number(TOTAL_TEMPERATURE) * batch.number(SPECIFIC_HEAT);
    batch.write(SUMMARY_STATUS, status);
    batch.write(SUMMARY_MEAN_CF, select(totals, last(KEPT_MEAN_STRESS), none));
    batch.write(SUMMARY_MEAN_STANTON, select(totals & (absolute(capacity) > least),
                                             last(KEPT_MEAN_HEAT) / capacity, none));
    Real run = select(totals, end - stepper.start, none);
    batch.write(SUMMARY_FRICTION_DRAG, run * last(KEPT_FORCE));
    batch.write(SUMMARY_HEAT_LOAD, run * last(KEPT_LOAD));
    Real momentum = last(KEPT_MOMENTUM) * exponential(last(KEPT_LOG_THICKNESS));
    batch.write(SUMMARY_LAST_MOMENTUM_THICKNESS, select(totals, momentum, none));
    batch.write(SUMMARY_LAST_SHAPE_FACTOR, last(KEPT_DISPLACEMENT) / last(KEPT_MOMENTUM));
    batch.write(SUMMARY_LAST_EDGE_VELOCITY, sample(batch, EDGE_VELOCITY, end));
    batch.write(SUMMARY_BUBBLE, select(onset.bubble, 1.0, 0.0));
    batch.write(SUMMARY_SEPARATION, separation);
    batch.write(SUMMARY_TRANSITION_ONSET,
                select(onset.first_onset < stepper.length, positive(onset.first_onset), none));
    batch.write(SUMMARY_ROUGHNESS_REYNOLDS, largest_reynolds);
    batch.write(SUMMARY_BELOW_CRESTS, submerged);
    batch.write(SUMMARY_COLDEST, coldest);
    batch.write(SUMMARY_RETARDATION, retardation);
    batch.write(SUMMARY_STALLED_SHARE, stalled_share);
    batch.write(SUMMARY_STEP_ERROR, errors.along);
    batch.write(SUMMARY_GRID_ERROR, errors.across);
    batch.write(SUMMARY_ITERATIONS, iterations);
  }
};
