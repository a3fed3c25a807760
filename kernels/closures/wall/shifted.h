// Any roughness function: van Driest's length from an origin below the wall, and a resistance to
// heat at the wall. surfaces/wall_shift.py tabulates both at even steps in ln k+.
#pragma once

template <>
struct WallLaw<SHIFTED> : VanDriest {
  Real shift, shift_slope, wall_resistance;

  INLINE WallLaw(const Batch& batch, const Wall& wall) : VanDriest(batch, wall) {
    constexpr Scalar PER_LOG = (SHIFT_POINTS - 1) / (HIGHEST_LOG_PLUS - LOWEST_LOG_PLUS);
    Real log_height = logarithm(maximum(wall.height_plus(), 1e-6));
    Real place = (clamp(log_height, LOWEST_LOG_PLUS, HIGHEST_LOG_PLUS) - LOWEST_LOG_PLUS) * PER_LOG;
    Sloped share = batch.smoothly(SECTIONS + wall.side, 0, SHIFT_POINTS, place);
    shift = wall.sand_height * share.value;
    shift_slope = wall.sand_height * share.slope * PER_LOG;
    wall_resistance =
        batch.smoothly(SECTIONS + wall.side, SHIFT_POINTS, SHIFT_POINTS, place).value /
        (wall.friction_velocity() * wall.properties.density);
  }

  INLINE Length length(Real y, Real, const Properties& local) const {
    return damped_length(y + shift, &shift_slope, local);
  }
  INLINE Real resistance() const { return wall_resistance; }
};
