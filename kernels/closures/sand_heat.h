// Heat transfer over sand grain: the wall resistance and Han's two thermal models.
#pragma once

// Dipprey and Sabersky's excess of T+ over u+, faded in between k+ = 5 and 70.
INLINE Real wall_resistance(Real height_plus, Real prandtl) {
  Real log_height = logarithm(maximum(height_plus, 1.0));
  Real rough = clamp((log_height - 1.6094379124341003) * (1 / 2.6390573296152584), 0.0, 1.0);
  Real excess = 5.19 * exponential(0.2 * log_height + 0.44 * logarithm(prandtl)) - 8.48;
  return square(rough) * (3.0 - 2.0 * rough) * positive(excess);
}

// Han's Table 1, column (i), without its misprinted entry at k+ = 6.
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

// Eddy conductivity over eddy viscosity, face by face from the wall outwards.
struct HanHeat {
  bool exponential_model;
  Real inverse_prandtl, constant, amplitude, temperature_plus = 0.0;

  // `constant` is Na and Habib's N for model 1, and E_h for model 2.
  INLINE HanHeat(bool exponential_model, Real prandtl, Real constant, Real height_plus)
      : exponential_model(exponential_model), inverse_prandtl(1.0 / prandtl), constant(constant) {
    amplitude = exponential_model ? thermal_amplification(height_plus) * 0.44 / constant : 0.0;
  }

  INLINE Real next(Real y_plus, Real length_plus, Real velocity_rise_plus) {
    if (!exponential_model) {  // eq. 24
      Real y = maximum(y_plus, 0.1);
      return 1.1 * (1.0 - exponential(-y / constant)) / (1.0 - exponential(y * (-1.0 / 26)));
    }
    // Eqs. 34 and 35, with T+ from eq. 36, so that it exists on an unheated wall too.
    Real length = maximum(length_plus, 1e-6);
    Real share = length / (0.5 + square_root(0.25 + square(length)));
    Real distance = maximum(velocity_rise_plus, 1e-9) * (1.0 + share * length);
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

  // Eq. 34 and its derivative by T+.
  INLINE Sloped thermal_length(Real at) const {
    Real power = minimum(0.44 * at, 45.0), up = exponential(power), down = 1.0 / up;
    return {amplitude * select(power < 0.01, 2.0 * power, up - down),
            0.44 * amplitude * (up + down)};
  }
};
