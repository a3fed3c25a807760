// Where each case's next station lies. A stretch runs from the nose, or from a jump in the wall's
// conditions, to the next jump. The solution is singular where a stretch begins, so steps are
// measured as strides: the change in the logarithm of the distance from there.
#pragma once

struct Stepper {
  // The scale of all steps is a plate's stride, taken as the root of the tolerance over this.
  static constexpr Scalar PLATE_ERROR = 0.06;
  // In units of the plate's stride: the shortest step over the run so far, and the first one behind
  // a jump over the distance from which the accuracy holds.
  static constexpr Scalar SHORTEST = 3e-3, FIRST_BEHIND_JUMP = 0.25;
  // The grid catches up with the layer over this share of a plate's step.
  static constexpr Scalar GRID_LAG = 0.05;
  // The share of backward Euler that each later step gives back to BDF2.
  static constexpr Scalar EULER_FADE = 0.25;
  // A station this share of a step short of the onset counts as on it. Over a sliver, the wall's
  // trends would be noise.
  static constexpr Scalar NEAR_ONSET = 0.04;

  Real start, length, end;
  Zone zone;
  Real tolerance, plate_stride;
  Real origin;          // where this stretch begins
  Real stretch_end;     // and ends
  Real clearance;       // the tolerance holds from this far behind the origin
  Real distance = 0.0;  // of the last station from the origin
  Real taken = 0.0;     // stations in this stretch
  Real jumps_passed = 0.0, next_knot = HUGE_NUMBER;
  Real step, last_step = 1.0, first_step = HUGE_NUMBER;
  Real cut = 1.0;          // the step as planned, over the step as shortened to land
  Real euler_share = 0.0;  // at 1, the next step is a long one of first order
  Mask landing = false;    // on the stretch's end, or on the onset of transition

  INLINE explicit Stepper(const Batch& batch)
      : start(batch.number(START)),
        length(batch.number(LENGTH)),
        end(batch.number(END)),
        zone(batch),
        tolerance(batch.number(STEP_TOLERANCE)),
        plate_stride(square_root(tolerance * (1 / PLATE_ERROR))),
        origin(start),
        stretch_end(length),
        clearance(0.0) {
    if constexpr (GENERAL) find_stretch_end(batch, true);
  }

  INLINE Real position() const { return origin + distance; }
  INLINE Real stride() const { return logarithm(1.0 + step / distance); }
  INLINE Mask in_wake() const { return origin >= length; }

  // This step over the last, each as a share of the run from the start.
  INLINE Real run_ratio() const {
    Real run = origin - start + distance;
    return step * (run - 0.5 * last_step) / (last_step * (run + 0.5 * step));
  }

  // Places closer together than rounding count as one.
  INLINE static Real beyond(Real x) { return x * (1.0 + NUDGE) + TINY; }

  INLINE void find_stretch_end(const Batch& batch, Mask where) {
    for (;;) {
      Real jump = batch.listed(JUMPS, jumps_passed, batch.option(JUMP_COUNT));
      Mask passed = where & (jump <= beyond(origin));
      assign(passed, jumps_passed, jumps_passed + 1.0);
      if (any(passed)) continue;
      assign(where, stretch_end,
             select(in_wake(), end, select(beyond(jump) < length, jump, length)));
      return;
    }
  }

  // Errors take a few steps to fade, so the tolerance holds well before the accuracy is promised.
  INLINE Real full_clearance() const { return Scalar(0.4) * CLEAR_OF_JUMPS * (length - start); }

  INLINE void restart(const Batch& batch, Mask where) {
    assign(where, origin, stretch_end);
    assign(where, distance, 0.0);
    assign(where, taken, 0.0);
    assign(where, euler_share, 0.0);
    find_stretch_end(batch, where);
    assign(where, clearance, minimum(full_clearance(), stretch_end - origin));
    assign(where, first_step,
           FIRST_BEHIND_JUMP * plate_stride * minimum(clearance, origin - start));
    assign(where, step, first_step);
  }

  // Over this run from the start, no accuracy is promised. A measured start is more like a jump:
  // the layer is thick, and slow to forget it.
  INLINE Real first_run() const {
    return (GENERAL ? select(start > 0.0, CLEAR_OF_JUMPS, CLEAR_OF_NOSE) : CLEAR_OF_NOSE) *
           (length - start);
  }
  INLINE Real left_to_clear() const { return positive(start + first_run() - position() - step); }

  // The proposed station's share of the way from the nose, and from a jump, to where the tolerance
  // holds; at most 1.
  INLINE Real progress() const {
    Real along = distance + step, run = origin - start + along;
    Real share = minimum(run / first_run(), 1.0);
    return GENERAL ? share * minimum(along / (clearance + TINY), 1.0) : share;
  }

  // Over shorter steps, differences along the wall drown in rounding.
  INLINE Real shortest() const {
    return plate_stride * minimum(SHORTEST * (origin - start + distance), 0.2 * distance + TINY);
  }

  // How many steps like this one would fill a plate's; at least 1.
  INLINE Real crowding() const { return maximum(plate_stride * distance / step, 1.0); }

  // From 0 for a long step to 1 for a short one. The grid follows the layer with this lag: over
  // short steps, its motion would feed back on the layer's.
  INLINE Real grid_lag() const {
    Real reach = GRID_LAG * plate_stride * (origin - start + distance + step);
    return reach / (reach + step);
  }

  // Shortens the step to land without leaving a sliver, and returns the new x.
  INLINE Real propose() {
    Real onset = zone.onset;
    Mask to_onset =
        GENERAL ? (onset > beyond(position()) + NEAR_ONSET * step) & (beyond(onset) < stretch_end)
                : false;
    Real target = select(to_onset, onset, stretch_end);
    Mask to_knot =
        GENERAL ? (next_knot > beyond(position())) & (beyond(next_knot) < target) : false;
    assign(to_knot, target, next_knot);
    Real left = target - origin - distance;
    landing = step >= left;
    // A flat plate's last step overshoots instead, which keeps results smooth in every input.
    if constexpr (!GENERAL) return distance + step;
    Real planned = step;
    step = select(landing, left, minimum(step, 0.5 * left));
    cut = minimum(planned / step, StepController::STABLE_GROWTH);
    Real x = select(landing, target, origin + (distance + step));
    return maximum(x, minimum(beyond(origin), target));
  }

  // The weights of d/dx on this station and the two before it: variable-step BDF2, blended into
  // backward Euler. It works in the root of the distance, where it is exact for a mass flow that
  // grows as the distance or as its root, and nearly so for every power between. From a pointed
  // nose the flow grows one power faster, and by `pointed`, from 0 to 1, the distance itself takes
  // over.
  INLINE void weigh(Real (&weights)[3], Real pointed) const {
    // The similarity solution at the nose is no station to differentiate against.
    Mask second_order = taken > select(origin > 0.0, 0.5, 1.5);
    Real trust = select(second_order, square(1.0 - euler_share), 0.0), euler = 1.0;
    weights[1] = weights[2] = 0.0;
    // `width` is the step in the variable, times dx by that variable.
    auto add = [&](Real share, Real width, Real ratio) {
      share *= minimum(StepController::STABLE_GROWTH / ratio, 1.0);
      weights[2] += share * square(ratio) / ((1.0 + ratio) * width);
      weights[1] -= share * (1.0 + ratio) / width;
      euler -= share;
    };
    Real root = square_root(distance + step), last_root = square_root(distance);
    Real rise = step / (root + last_root),
         earlier_root = square_root(positive(distance - last_step));
    if constexpr (GENERAL) {
      pointed = select(origin > 0.0, 0.0, pointed);
      add(trust * pointed, step, step / last_step);
      trust *= 1.0 - pointed;
    }
    add(trust, 2.0 * root * rise, rise * (last_root + earlier_root) / last_step);
    weights[1] -= euler / step;
    weights[0] = -weights[1] - weights[2];
  }

  // Takes the step. The next is `factor` times its stride, but within the stable growth, and no
  // longer than the distance so far: beyond that the grid could not foresee the layer.
  INLINE void advance(Real factor, Mask where) {
    Real wanted = select(taken > 0.5, exponential(factor * stride()) - 1.0, 1.0);
    assign(where, distance, distance + step);
    assign(where, taken, taken + 1.0);
    assign(where, last_step, step);
    assign(where, euler_share, positive(euler_share - EULER_FADE));
    assign(where, step,
           minimum(minimum(wanted, 1.0) * distance, StepController::STABLE_GROWTH * step));
  }

  INLINE void limit(Real longest, Mask where) {
    assign(where, step, maximum(minimum(step, longest), minimum(shortest(), 2.0 * last_step)));
  }

  INLINE Mask can_shorten() const { return step > 2.0 * shortest(); }

  INLINE void retry(Real factor, Mask where) {
    assign(where, step, maximum(factor * step, shortest()));
  }
};
