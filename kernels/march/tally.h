// What each accepted station adds to the results, and the summary at the end.
#pragma once

// An integral along the wall, by the same BDF2 formula as the march.
struct RunningIntegral {
  Real sum = 0.0, last = 0.0;
  INLINE void add(Mask where, Real value, Real own_weight, Real far_weight) {
    assign(where, last, (value + far_weight * last) / own_weight);
    assign(where, sum, sum + last);
  }
};

INLINE void keep_station(const Batch& batch, Scratch work, const Recorder& recorder,
                         const Station& at, const Layer& layer, const Edge& edge,
                         const WallState& wall, const Integrals& sums, Mask where) {
  Real capacity = edge.density * edge.velocity * batch.number(SPECIFIC_HEAT);
  Real inverse = 1.0 / layer.thickness;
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
    recorder.keep_profiles(work, at, where,
                           select(at.wake, 0.0, square(layer.friction) - wall.form_drag),
                           edge.density * square(edge.velocity), capacity);
}

struct Tally {
  RunningIntegral force, dynamic_pressure, heat, heat_capacity;
  Real largest_reynolds = 0.0, submerged = 0.0, last_reynolds = 0.0, last_margin = 0.0;
  Real leapt_force = 0.0, leapt_share = 0.0;  // the drag that was gathered in leaps

  INLINE void add(const Batch& batch, const Recorder& recorder, const Station& at,
                  const Layer& layer, const Edge& edge, const WallState& wall, Real radius,
                  const Stepper& stepper, Real x, Real far_weight, Mask where) {
    Real pressure = radius * edge.density * square(edge.velocity);
    Real capacity = radius * edge.density * edge.velocity * batch.number(SPECIFIC_HEAT);
    Mask on_wall = where & !at.wake;
    force.add(on_wall, pressure * square(layer.friction), at.weights[0], far_weight);
    dynamic_pressure.add(on_wall, 0.5 * pressure, at.weights[0], far_weight);
    heat.add(on_wall, capacity * wall.heat_flux, at.weights[0], far_weight);
    heat_capacity.add(on_wall, capacity * wall.excess, at.weights[0], far_weight);
    Real per_force = 1.0 / dynamic_pressure.sum, per_heat = per_force * edge.velocity;
    recorder.keep(where, KEPT_MEAN_STRESS, force.sum * per_force);
    recorder.keep(where, KEPT_MEAN_HEAT, heat.sum * per_heat);
    recorder.keep(where, KEPT_MEAN_CAPACITY, heat_capacity.sum * per_heat);
    add_doubts(stepper, at, layer, x, wall.roughness_reynolds, on_wall);
  }

  // What the flags are raised by.
  INLINE void add_doubts(const Stepper& stepper, const Station& at, const Layer& layer, Real x,
                         Real reynolds, Mask on_wall) {
    Real run = stepper.length - stepper.start;
    // Accuracy is promised clear of the nose and of steps, where these margins are positive.
    Real from_nose = x - stepper.start - FIRST_PROBE * run;
    Real margin = minimum(from_nose, x - stepper.origin - PROBE_CLEARANCE * run);
    Mask developed = on_wall & (from_nose >= 0.0), clear = on_wall & (margin >= 0.0);
    assign(developed & (layer.thickness <= 1.01 * at.canopy.crest), submerged, 1.0);

    // There a leap spoils the local values too, and counts in full.
    assign(on_wall, leapt_force, leapt_force + stepper.leap * force.last);
    Real share = maximum(leapt_force / force.sum, select(clear, stepper.leap, 0.0));
    assign(developed, leapt_share, maximum(share, leapt_share));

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
                    Real status) const {
    Real none = not_a_number();
    Mask solved = status <= Scalar(STATUS_SOLVED);
    Mask separated = absolute(status - Scalar(STATUS_SEPARATED)) < 0.5;
    Recorder::Parabola last = recorder.parabola(stepper, stepper.end);
    Real capacity = last(KEPT_MEAN_CAPACITY);
    Real least =
        2 * SAME_TEMPERATURE * batch.number(TOTAL_TEMPERATURE) * batch.number(SPECIFIC_HEAT);
    batch.write(SUMMARY_STATUS, status);
    batch.write(SUMMARY_MEAN_CF, select(solved, last(KEPT_MEAN_STRESS), none));
    batch.write(SUMMARY_MEAN_STANTON, select(solved & (absolute(capacity) > least),
                                             last(KEPT_MEAN_HEAT) / capacity, none));
    batch.write(SUMMARY_SEPARATION, select(separated, stepper.position(), none));
    batch.write(SUMMARY_TRANSITION,
                select(stepper.onset < stepper.length, positive(stepper.onset), none));
    batch.write(SUMMARY_ROUGHNESS_REYNOLDS, largest_reynolds);
    batch.write(SUMMARY_LEAPT, leapt_share);
    batch.write(SUMMARY_DOUBTS, submerged * Scalar(LAYER_BELOW_CRESTS));
  }
};
