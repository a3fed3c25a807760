// Density and viscosity over their edge values. Without GAS they fold to 1 at compile time.
#pragma once

struct Properties {
  Real density = 1.0, viscosity = 1.0, inverse_viscosity = 1.0;
  Real wall_units = 1.0;       // sqrt(density) / viscosity, by which y+ grows
  Real warming = 0.0;          // d log T / d velocity
  Real viscosity_slope = 0.0;  // d log viscosity / d log T
};

INLINE Real sutherland_law(Real temperature, Real constant) {
  return temperature * square_root(temperature) * (1.0 + constant) / (temperature + constant);
}

// "Excess" is the total temperature less the edge's, in kelvin. Velocities are over Ue.
struct Gas {
  Real kinetic = 0.0;  // Ue^2 / 2 cp
  Real inverse_temperature = 0.0, sutherland = 0.0, wall_excess = 0.0;
  Real sutherland_share = 1.0;  // 1 / (1 + sutherland)

  // How far the temperature varies across the layer, over the edge's.
  INLINE Real heating() const {
    return (absolute(wall_excess) + 2.0 * kinetic) * inverse_temperature;
  }

  INLINE Real temperature(Real velocity, Real excess) const {
    return maximum(1.0 + (excess + kinetic * (1.0 - square(velocity))) * inverse_temperature, 0.02);
  }

  INLINE Properties at(Real velocity, Real excess) const {
    if constexpr (!GAS) return {};
    // Divisions and roots bound the speed, so one of each serves every property.
    Real ratio = temperature(velocity, excess), sum = ratio + sutherland;
    Real both = reciprocal(ratio * sum), density = both * sum, inverse = both * ratio;
    // Newton's method takes the excess to follow the velocity as in Crocco's relation.
    Real warming = -(wall_excess + 2.0 * kinetic * velocity) * inverse_temperature * density;
    Real root = square_root(ratio), wall_units = square(density) * sum * sutherland_share;
    return {density,           ratio * root * (1.0 + sutherland) * inverse,
            wall_units * root, wall_units,
            warming,           1.5 - ratio * inverse};
  }
};
