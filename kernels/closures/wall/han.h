// Han and Delpassand's sand grain (their eqs. 5, 13, 24 and 34 to 36):
//
//     l+ = R_m (K / E) 2 sinh(K u+),   E = exp(5.5 K)
//     R_m = max(1, slope k+ / sqrt(1 + 1e5 / k+^4))
//
// Thermal model 1:   1 / Pr_t = 1.1 (1 - exp(-y+ / N)) / (1 - exp(-y+ / 26))
// Thermal model 2:   l_h+ = R_h (0.44 / E_h) 2 sinh(0.44 T+),   dy+ / dT+ = 1 / Pr + l+ l_h+
// du+/dy+
// Without either, model 1 gives way with rising k+ to a constant Pr_t and the resistance of sand.
#pragma once

// R_h: Table 1, column (i), without its misprinted entry at k+ = 6.
INLINE Real thermal_amplification(Real height_plus) {
  constexpr Scalar heights[] = {0, 1, 4, 8, 10, 15, 20, 25, 30, 40, 50, 60, 80, 90};
  constexpr Scalar values[] = {1,     1.001, 1.025, 1.183, 1.361, 1.951, 2.643,
                               3.411, 4.237, 6.007, 7.863, 9.743, 13.4,  15.124};
  Real value = 1.0 + 0.168 * positive(height_plus - 90.0);
  UNROLL for (int i = 1; i < 14; ++i) {
    Real span = heights[i] - heights[i - 1];
    value += (values[i] - values[i - 1]) * clamp((height_plus - heights[i - 1]) / span, 0.0, 1.0);
  }
  return value;
}

template <>
struct WallLaw<HAN> {
  using Outer = OuterViscosity;
  static constexpr bool FOLLOWS_VELOCITY = true;
  static constexpr Scalar THERMAL_KAPPA = 0.44;
  bool own_length;  // thermal model 2
  Real inverse_unit, inverse_speed, rate, amplitude, amplitude_slope;
  Real inverse_prandtl, thermal_constant, thermal_amplitude = 0.0, temperature_plus = 0.0;
  Real wall_resistance = 0.0, like_sand = 0.0, sand_ratio = 0.0;

  INLINE WallLaw(const Batch& batch, const Wall& wall)
      : own_length(batch.option(wall.side ? OPPOSITE_HAN_THERMAL : HAN_THERMAL) == 2),
        inverse_unit(1.0 / wall.unit()),
        inverse_speed(1.0 / wall.friction_velocity()),
        inverse_prandtl(1.0 / batch.number(PRANDTL)),
        thermal_constant(batch.number(SAND_THERMAL + wall.side)) {  // N, or E_h
    Real kappa = batch.number(KAPPA), height_plus = wall.height_plus();
    Real share = 1.0 / (1.0 + 1e5 / square(square(maximum(height_plus, 0.01))));
    Real amplification = batch.number(SAND_SLOPE + wall.side) * height_plus * square_root(share);
    rate = kappa * inverse_speed;
    amplitude = maximum(amplification, 1.0) * kappa * exponential(-5.5 * kappa) * wall.unit();
    amplitude_slope = select(amplification > 1.0, 3.0 - 2.0 * share, 0.0) - 1.0;
    if (batch.option(wall.side ? OPPOSITE_HAN_THERMAL : HAN_THERMAL) == 0) {
      wall_resistance =
          sand_resistance(batch, height_plus) * inverse_speed / wall.properties.density;
      like_sand = fully_rough_share(height_plus),
      sand_ratio = 1.0 / batch.number(TURBULENT_PRANDTL);
    }
    if (own_length)
      thermal_amplitude = thermal_amplification(height_plus) * THERMAL_KAPPA / thermal_constant;
  }

  INLINE Length length(Real, Real velocity, const Properties&) const {
    constexpr Scalar LARGEST_POWER = 25;  // far beyond where the outer viscosity takes over
    Real power = minimum(rate * absolute(velocity), LARGEST_POWER);
    Sloped shape = twice_sinh(power);
    Real value = amplitude * shape.value;
    Real growth = select(power < LARGEST_POWER, amplitude * shape.slope, 0.0);
    return {value, amplitude_slope * value - power * growth,
            select(velocity < 0.0, -rate, rate) * growth};
  }

  INLINE Real conductivity_ratio(Real y, Real length, Real rise) {
    if (own_length) return length_ratio(length * inverse_unit, rise * inverse_speed);
    y = maximum(y * inverse_unit, 0.1);
    Real own =
        1.1 * (1.0 - exponential(-y / thermal_constant)) / (1.0 - exponential(y * (-1.0 / 26)));
    return own + like_sand * (sand_ratio - own);
  }

  INLINE Real resistance() const { return wall_resistance; }

  // l_h / l, with T+ integrated across the face at constant flux, so that it exists on an unheated
  // wall too: the rise of T+ solves rise (1 / Pr + l+ du+/dy+ l_h+) = dy+, by Newton's method.
  INLINE Real length_ratio(Real length, Real velocity_rise) {
    length = maximum(length, 1e-6);
    Real share = length / (0.5 + square_root(0.25 + square(length)));  // l+ du+ / dy+
    Real distance = maximum(velocity_rise, 1e-9) * (1.0 + share * length);
    Sloped thermal = thermal_length(temperature_plus);
    Real base = inverse_prandtl + share * thermal.value;
    Real rise = 2.0 * distance /
                (base + square_root(square(base) + 2.0 * share * thermal.slope * distance));
    for (int i = 0; i < 2; ++i) {
      thermal = thermal_length(temperature_plus + 0.5 * rise);
      base = inverse_prandtl + share * thermal.value;
      rise -= rise * logarithm(rise * base / distance) /
              (1.0 + 0.5 * rise * share * thermal.slope / base);
      rise = maximum(rise, 1e-12);
    }
    thermal = thermal_length(temperature_plus + 0.5 * rise);
    temperature_plus += rise;
    return thermal.value / length;
  }

  // l_h+, and its derivative by T+.
  INLINE Sloped thermal_length(Real at) const {
    Sloped shape = twice_sinh(minimum(THERMAL_KAPPA * at, 45.0));
    return {thermal_amplitude * shape.value, THERMAL_KAPPA * thermal_amplitude * shape.slope};
  }
};
