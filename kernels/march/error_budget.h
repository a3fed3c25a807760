// How much a station's errors count, and the largest that counted.
#pragma once

struct ErrorBudget {
  // An error counts against the local value, but at least against this share of its peak so far.
  static constexpr Scalar SHARE_OF_PEAK = 0.1;
  // Near the recovery temperature, heat transfer is a small difference of terms as large as the
  // viscous heating. Its error counts at least against this share of that, and a wall temperature's
  // against this share of Ue^2 / 2 cp.
  static constexpr Scalar SHARE_OF_HEATING = 0.005, RECOVERY_SHARE = 0.05;
  // The accuracy holds up to this share of the run ahead of separation.
  static constexpr Scalar CLEAR_OF_SEPARATION = 0.15;
  // A step's error is averaged over this share of the wall: a kink spoils only its own interval.
  static constexpr Scalar SHORTEST_ERROR = 0.02;
  // A step's estimate beyond this says only that it spans a kink.
  static constexpr Scalar LARGEST_ESTIMATE = 0.05;

  Real peak_stress = 0.0, peak_thermal = 0.0, recent = 0.0;
  Real along = 0.0, across = 0.0;  // the largest errors of the steps, and of the grid

  // The wall's unknown: its heat flux, or its excess temperature.
  INLINE static Real thermal(const Batch& batch, const WallState& wall) {
    return absolute(batch.option(WALL_FLUX) ? wall.excess : wall.heat_flux);
  }

  INLINE Real thermal_scale(const Batch& batch, const Edge& edge, const Layer& layer,
                            const WallState& wall) const {
    Real heating =
        edge.kinetic *
        (batch.option(WALL_FLUX) ? RECOVERY_SHARE : SHARE_OF_HEATING * square(layer.friction));
    return maximum(thermal(batch, wall),
                   maximum(0.5 * SHARE_OF_PEAK * peak_thermal, heating + TINY));
  }

  // No resolution gives a small relative error where the wall stress is about to vanish.
  INLINE Real attachment(const Stepper& stepper, const Past& past, const Layer& layer) const {
    Real x = stepper.position();
    Real clear = minimum(CLEAR_OF_SEPARATION * (x - stepper.start), stepper.length - x);
    Real share = minimum(distance_to_separation(stepper, past) / (positive(clear) + TINY), 1.0);
    share *= minimum(square(layer.friction) / (SHARE_OF_PEAK * peak_stress + TINY), 1.0);
    return select(stepper.in_wake(), 1.0, square(share));
  }

  // Both estimates assume second order. Once the elements reach most of the way through the layer,
  // its edge lies among their few nodes and the order falls to one: errors are then 3 times as
  // large.
  INLINE static Real order_loss(const Stepper& stepper, const Station& at, const Layer& layer) {
    if constexpr (MODEL != ELEMENTS) return 1.0;
    constexpr Scalar FROM = 0.5, TO = 0.8;  // crest over thickness
    Real submerged = smooth_step((at.canopy.crest / layer.thickness - FROM) * (1 / (TO - FROM)));
    return 1.0 + 2.0 * submerged * stepper.progress();
  }

  INLINE static Real extent(const Stepper& stepper) {
    return minimum(stepper.step / (SHORTEST_ERROR * (stepper.length - stepper.start)), 1.0);
  }

  // The share of a step's error that lasts to where the accuracy is promised. The equations are
  // parabolic, so it fades: as about x^-3/4 on a plate, and more slowly in other flows.
  INLINE static Real lasting(const Stepper& stepper, Real attachment) {
    constexpr Scalar LEAST_ATTACHMENT = 0.05;  // or the place of separation itself would be lost
    Real root = square_root(stepper.progress());
    return GENERAL || GAS ? root * maximum(attachment, LEAST_ATTACHMENT) : root * square_root(root);
  }

  // A miss in the wall's values alone lies in the sublayer that one step disturbs, and fades far
  // sooner than one in the whole layer: within a few such steps.
  INLINE static Real lasting_on_wall(const Stepper& stepper) {
    return square_root(stepper.step / (stepper.step + stepper.left_to_clear()));
  }

  INLINE void add(const Batch& batch, const Stepper& stepper, const Layer& layer,
                  const WallState& wall, Real attachment, Real step_error, Real grid_error,
                  Mask where) {
    // Each factor rises to 1 towards where the accuracy is promised; a short patch never gets
    // there.
    Real patch = GENERAL ? select(stepper.origin > stepper.start,
                                  stepper.clearance / stepper.full_clearance(), 1.0)
                         : 1.0;
    Real promised =
        smooth_step(2.0 * attachment - 1.0) * smooth_step(2.0 * patch * stepper.progress() - 1.0);
    Real counted = promised * minimum(step_error, LARGEST_ESTIMATE);
    assign(where, recent, recent + (counted - recent) * extent(stepper));
    assign(where, along, maximum(recent, along));
    // The grid's estimate accumulates by itself, so what lasts of it is seen again further on.
    if constexpr (GENERAL) grid_error *= lasting_on_wall(stepper);
    assign(where, across, maximum(promised * grid_error, across));
    assign(where, peak_stress, maximum(promised * square(layer.friction), peak_stress));
    assign(where, peak_thermal, maximum(promised * thermal(batch, wall), peak_thermal));
  }
};
