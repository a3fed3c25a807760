// What follows a station that did not converge.
#pragma once

struct Recovery {
  static constexpr Scalar SHORTER = 0.4;
  static constexpr int MOST_RESCUES = 16;
  // In crest heights: in a thinner layer, the elements' drag can bring the flow among them to rest.
  static constexpr Scalar CANOPY_RULES = 4;
  // Below this Clauser's beta, a failure is not the start of separation.
  static constexpr Scalar WEAK_RETARDATION = 0.5;

  Real rescues = 0.0;

  // At the nose, the iteration goes on from where it got to, on a new grid. Elsewhere the step is
  // shortened, but for two singular places where short steps are the trouble: right behind a jump,
  // and where the flow stalls among dense elements. There ever longer first-order steps are tried.
  INLINE void respond(Stepper& stepper, const Station& at, const Past& past, Mask failed) {
    Mask in_canopy = (past.layer.thickness < CANOPY_RULES * at.canopy.crest) &
                     (stepper.step < 0.1 * stepper.plate_stride * stepper.distance);
    Mask at_jump = (stepper.distance < 0.5 * stepper.clearance) &
                   ((stepper.taken < 0.5) | (stepper.step < 0.2 * stepper.first_step));
    Mask attached = (past.retardation < WEAK_RETARDATION) | (at_jump & !retarded(at));
    Mask longer = failed & !past.starting & (in_canopy | at_jump) & attached &
                  (rescues < Scalar(MOST_RESCUES - 1));
    assign((failed & past.starting) | longer, rescues, rescues + 1.0);
    assign(failed & !past.starting, stepper.step, SHORTER * stepper.step);
    Real clear = minimum(2.0 * square(rescues) * stepper.first_step, 0.5 * stepper.clearance);
    assign(longer, stepper.step, 0.25 * rescues * stepper.distance + select(at_jump, clear, 0.0));
    assign(longer, stepper.euler_share, 1.0);
  }

  // Whether nothing is left to try: the step is far below the shortest that the controller takes.
  INLINE Mask exhausted(const Stepper& stepper, const Nose& nose, const Past& past,
                        Mask failed) const {
    Real shortest = stepper.shortest() + 1e-3 * minimum(stepper.first_step, nose.x);
    return (failed & !past.starting & (stepper.step < 0.2 * shortest)) |
           (rescues >= Scalar(MOST_RESCUES));
  }
};
