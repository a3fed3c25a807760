// The inner mixing length of each wall model, with the derivatives Newton's method needs.
#pragma once

struct Length {
  Real value;
  Real by_friction;  // per log of the friction velocity
  Real by_velocity;
};

// A value and its derivative by the log of the argument.
struct Sloped {
  Real value, slope;
};

// Cebeci and Chang's shift of the wall, in wall units.
INLINE Sloped wall_shift(Real height_plus) {
  Real root = square_root(height_plus), decay = height_plus * exponential(height_plus * (-1.0 / 6));
  Mask rough = (root > decay) & (height_plus > 2.0);
  return {select(rough, 0.9 * (root - decay), 0.0),
          select(rough, 0.9 * (0.5 * root - decay * (1.0 - height_plus * (1.0 / 6))), 0.0)};
}

// Han's eq. 13. The slope is that of its logarithm.
INLINE Sloped momentum_amplification(Real height_plus, Real coefficient) {
  Real share = 1.0 / (1.0 + 1e5 / square(square(maximum(height_plus, 0.01))));
  return {coefficient * height_plus * square_root(share), 3.0 - 2.0 * share};
}

// (e^z - 1) / z.
INLINE Real mean_exponential(Real z) {
  return select(absolute(z) < 0.01, 1.0 + z * (0.5 + z * (1.0 / 6)), (exponential(z) - 1.0) / z);
}

// Cebeci's N, which divides A+: z is 11.8 v+ and p is 11.8 p+. The slope is that of log N.
INLINE Sloped damping_factor(Real z, Real p) {
  z = clamp(z, -20.0, 20.0);
  Real growth = exponential(z), mean = mean_exponential(z);
  Real squared = growth - p * mean;
  Real slope = 0.5 * (p * (growth + 2.0 * mean) - z * growth) / squared;
  return {square_root(maximum(squared, 0.01)), select(squared > 0.01, slope, 0.0)};
}

// Kays and Moffat's divisor of A+, for v+ and a p+ that is positive when favourable. Their
// flat-plate A+ is 25 where the default here is 26.
INLINE Sloped kays_moffat_factor(Real v, Real p) {
  Real a = select(v < 0.0, 9.0, 7.1);
  Real gradient = p * select(p < 0.0, 2.9, 4.25 / maximum(1.0 + 10.0 * v, 0.1));
  Real factor = 1.0 + a * (v - gradient);
  return {(26.0 / 25) * maximum(factor, 0.1),
          select(factor > 0.1, a * (3.0 * gradient - v) / factor, 0.0)};
}

template <int Model>
struct WallLaw {
  Real kappa, rate, rate_slope = 1.0;
  Real wall_unit, wall_friction, height_plus = 0.0;
  Real shift = 0.0, shift_slope = 0.0;          // Cebeci-Chang
  Real amplitude = 0.0, amplitude_slope = 0.0;  // Han
  Real amplification = 0.0;                     // Han's, before it is held at 1

  // `friction` is the root of the total wall stress over the edge density.
  INLINE WallLaw(Real kappa, Real damping, Real friction, Real viscosity, Properties wall,
                 Real sand_height, Real sand_slope)
      : kappa(kappa), rate(friction / (damping * viscosity)) {
    wall_friction = friction / square_root(wall.density);
    wall_unit = viscosity * wall.viscosity / (wall.density * wall_friction);
    if constexpr (Model == CEBECI_CHANG || Model == HAN) height_plus = sand_height / wall_unit;
    if constexpr (Model == CEBECI_CHANG) {
      Sloped plus = wall_shift(height_plus);
      shift = plus.value * wall_unit;
      shift_slope = (plus.slope - plus.value) * wall_unit;
    }
    if constexpr (Model == HAN) {
      Sloped factor = momentum_amplification(height_plus, sand_slope);
      amplification = factor.value;
      amplitude = maximum(amplification, 1.0) * kappa * exponential(-5.5 * kappa) * wall_unit;
      amplitude_slope = select(amplification > 1.0, factor.slope, 0.0) - 1.0;
      rate = kappa / wall_friction;
    }
  }

  INLINE void adapt_damping(int law, Real blowing, Real acceleration, Properties wall) {
    if constexpr (Model == HAN) return;
    Real mass_flux = wall.density * wall_friction;
    Real v = blowing / mass_flux, p = acceleration * wall_unit / (mass_flux * wall_friction);
    Sloped factor = law == CEBECI ? damping_factor(11.8 * v, 11.8 * p) : kays_moffat_factor(v, p);
    rate *= factor.value;
    rate_slope += factor.slope;
  }

  INLINE Length length(Real y, Real velocity, Properties local) const {
    if constexpr (Model == HAN) {  // Han's eq. 5
      Real power = minimum(rate * absolute(velocity), 25.0);
      Real up = exponential(power), down = 1.0 / up;
      Real value = amplitude * select(power < 0.01, 2.0 * power, up - down);
      Real growth = select(power < 25.0, amplitude * (up + down), 0.0);
      return {value, amplitude_slope * value - power * growth,
              select(velocity < 0.0, -rate, rate) * growth};
    }
    // Van Driest's damping. In a gas y+ takes the local density and viscosity.
    Real distance = Model == CEBECI_CHANG ? y + shift : y, power = distance * rate;
    if constexpr (GAS) power *= local.wall_units;
    Mask near = power < 20.0;
    Real decay = any(near) ? select(near, exponential(-power), 0.0) : 0.0;
    Real damped = kappa - kappa * decay;
    Real response = kappa * power * decay;
    Length result = {distance * damped, distance * response * rate_slope, 0.0};
    if constexpr (Model == CEBECI_CHANG) result.by_friction += shift_slope * (damped + response);
    if constexpr (GAS)
      result.by_velocity = -distance * response * (0.5 + local.viscosity_slope) * local.warming;
    return result;
  }
};

// min(a, b) averaged over a cell across which a - b changes by `width`. A sharp corner would
// make the error depend on where in the cell it lies. The slope is the derivative by a.
INLINE Sloped rounded_minimum(Real a, Real b, Real width, Real inverse_width) {
  Real share = clamp((b - a) * inverse_width + 0.5, 0.0, 1.0);
  return {minimum(a, b) - 0.5 * width * square(minimum(share, 1.0 - share)), share};
}
