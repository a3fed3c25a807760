// Where each case's next station lies. A stretch runs from one break to the next: a step or a
// corner in a table, the onset of transition, the trailing edge. The march restarts behind each.
#pragma once

struct Stepper {
  Real start, length, end, pace, onset;
  Real origin;          // where this stretch begins
  Real target;          // where it ends
  Real distance = 0.0;  // of the last station from the origin
  Real taken = 0.0;     // stations in this stretch
  Real step, last_step = 1.0, first_step = HUGE_NUMBER;
  Real leap = 0.0;  // at 1, the next step is a long one of first order, across a collapse
  Mask landing = false;

  INLINE explicit Stepper(const Batch& batch)
      : start(batch.number(START)),
        length(batch.number(LENGTH)),
        end(batch.number(END)),
        pace(batch.number(PACE)),
        onset(batch.number(ONSET)),
        origin(start),
        target(length),
        step(batch.number(FIRST_STATION)) {}

  INLINE Real position() const { return origin + distance; }

  // Breaks closer together than rounding count as one.
  INLINE Real beyond(Real x) const { return x * (1.0 + NUDGE) + TINY; }

  INLINE void aim(const Batch& batch, Mask where) {
    Real after = beyond(position());
    Real next = select(length > after, minimum(batch.sample(NEXT_BREAK, after), length), end);
    assign((onset > after) & (beyond(onset) < next), next, onset);
    assign(where, target, select(beyond(next) < length, next, maximum(next, length)));
  }

  INLINE void restart(const Batch& batch, Mask where) {
    Real table_break = batch.sample(NEXT_BREAK, target * (1.0 - 2 * NUDGE));
    Real first = RESTART_STEP * pace * minimum(length - start, 10.0 * (target - start));
    Mask listed = (table_break <= beyond(target)) & (beyond(target) < length) &
                  (absolute(onset - target) > 2 * NUDGE * target);
    assign(listed, first, batch.sample(RESTART, beyond(target)));
    assign(where, origin, target);
    assign(where, distance, 0.0);
    assign(where, taken, 0.0);
    assign(where, leap, 0.0);
    aim(batch, where);
    assign(where, first_step, minimum(first, 0.25 * (target - origin)));
    assign(where, step, first_step);
  }

  // Shortens the step to land on the break without leaving a sliver, and returns the new x.
  INLINE Real propose() {
    Real left = target - origin - distance;
    landing = step >= left;
    // A flat plate's last step overshoots instead, which keeps results smooth in every input.
    if constexpr (!GENERAL) return distance + step;
    step = select(landing, left, minimum(step, 0.5 * left));
    Real x = select(landing, target, origin + (distance + step));
    return maximum(x, minimum(beyond(origin), target));
  }

  // Variable-step BDF2, blended into backward Euler in a leap, and on a stretch's first step.
  INLINE void weigh(Real (&weights)[3], Mask second_order) const {
    Real ratio = step / last_step, inverse = 1.0 / step;
    Real lead = select(second_order, square(1.0 - leap) * minimum(ratio, LONGEST_LEAD), 0.0);
    weights[2] = inverse * lead * ratio / (1.0 + ratio);
    weights[1] = -inverse * (1.0 + lead);
    weights[0] = -weights[1] - weights[2];
  }

  // Takes the step and sizes the next. `unrest` is the square of a rate of change to resolve.
  INLINE void advance(const Batch& batch, Real unrest, Real collapse, Mask where) {
    assign(where, distance, distance + step);
    assign(where, taken, taken + 1.0);
    assign(where, last_step, step);
    // From the leading edge, x grows as the fourth power of the station's number.
    Real run = origin - start + distance;
    Real density = minimum(square_root(run / (length - start)), 1.0) / square(pace * run) +
                   1.0 / square(LARGEST_GROWTH * run) + unrest / square(pace);
    if constexpr (GENERAL) {
      Real limit = batch.sample(STEP_LIMIT, minimum(position(), end));
      Real restarted = 1.0 / (RESTART_GROWTH * pace * distance + first_step);
      density += square(restarted) + square(1.0 / limit);
      // Intermittency changes the layer within its zone.
      Real zone = batch.number(ZONE), behind = position() - onset;
      zone = select(zone > 0.0, zone, onset);
      assign((onset > 0.0) & (behind > 0.0), density,
             density + square(ZONE_STEPS / (pace * maximum(zone, square(behind) / zone))));
    }
    Real next = minimum(1.0 / square_root(density), 2.0 * step);
    assign(where, leap, maximum(collapse, leap - LEAP_FADE));
    assign(where, step, maximum(next, LEAP * leap * distance));
  }
};
