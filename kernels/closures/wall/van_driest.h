// The smooth wall, and the wall between roughness elements:
//
//     l = kappa y (1 - exp(-y+ / A+)),   Pr_t constant
//
// y+ is on the total wall stress and, in a gas, on the local density and viscosity.
#pragma once

struct VanDriest {
  using Outer = OuterLength;
  static constexpr bool FOLLOWS_VELOCITY = GAS;
  Real kappa, inverse_prandtl;
  Real rate, rate_slope;  // y+ / (y A+), and d ln rate / d ln friction

  INLINE VanDriest(const Batch& batch, const Wall& wall)
      : kappa(batch.number(KAPPA)), inverse_prandtl(1.0 / batch.number(TURBULENT_PRANDTL)) {
    Real speed = wall.friction_velocity(), mass_flux = wall.properties.density * speed;
    Sloped divisor = damping_divisor(wall.blowing / mass_flux,
                                     wall.acceleration * wall.unit() / (mass_flux * speed));
    rate = divisor.value * wall.friction /
           (batch.number(DAMPING) * wall.damping_factor * wall.viscosity);
    rate_slope = 1.0 + divisor.slope;
  }

  // `rise` is d y / d ln friction, for a model whose origin moves.
  INLINE Length damped_length(Real y, const Real* rise, const Properties& local) const {
    constexpr Scalar UNDAMPED = 20;  // exp(-20) is below float32's rounding
    Real power = GAS ? y * rate * local.wall_units : y * rate;
    Mask near = power < UNDAMPED;
    Real decay = any(near) ? select(near, exponential(-power), 0.0) : 0.0;
    Real damped = kappa - kappa * decay, response = kappa * power * decay;
    Length result = {y * damped, y * response * rate_slope, 0.0};
    if (rise) result.by_friction += *rise * (damped + response);
    if constexpr (GAS)
      result.by_velocity = -y * response * (0.5 + local.viscosity_slope) * local.warming;
    return result;
  }

  INLINE Length length(Real y, Real, const Properties& local) const {
    return damped_length(y, nullptr, local);
  }
  INLINE Real conductivity_ratio(Real, Real, Real) const { return inverse_prandtl; }
  INLINE Real resistance() const { return 0.0; }
};

template <>
struct WallLaw<SMOOTH> : VanDriest {
  using VanDriest::VanDriest;
};

template <>
struct WallLaw<ELEMENTS> : VanDriest {
  using VanDriest::VanDriest;
};
