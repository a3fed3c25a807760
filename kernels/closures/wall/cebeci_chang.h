// Cebeci and Chang's sand grain: van Driest's length from an origin below the wall,
//
//     dy+ = max(0, 0.9 (sqrt(k+) - k+ exp(-k+ / 6)))
#pragma once

template <>
struct WallLaw<CEBECI_CHANG> : VanDriest {
  const Batch& batch;
  Real height_plus, heat_scale, shift, shift_slope;

  INLINE WallLaw(const Batch& batch, const Wall& wall)
      : VanDriest(batch, wall),
        batch(batch),
        height_plus(wall.height_plus()),
        heat_scale(wall.friction_velocity() * wall.properties.density) {
    Real root = square_root(height_plus), sixth = height_plus * (1.0 / 6);
    Real decay = height_plus * exponential(-sixth);
    // The formula has a second, spurious positive branch below k+ = 2.
    Real scale = select((root > decay) & (height_plus > 2.0), 0.9 * wall.unit(), 0.0);
    shift = scale * (root - decay);
    shift_slope = scale * (decay * sixth - 0.5 * root);
  }

  INLINE Length length(Real y, Real, const Properties& local) const {
    return damped_length(y + shift, &shift_slope, local);
  }

  INLINE Real resistance() const { return sand_resistance(batch, height_plus) / heat_scale; }
};
