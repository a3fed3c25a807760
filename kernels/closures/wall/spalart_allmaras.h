// Spalart and Allmaras's model without f_t2, with Boeing's rough wall (Aupoix and Spalart 2003):
//
//     nu_t = n f_v1,   f_v1 = chi^3 / (chi^3 + 7.1^3),   chi = n / nu + 0.5 k / d,   d = y + 0.03 k
//     source of n = c_b1 S~ n - c_w1 f_w (n / d)^2,   S~ = max(S + n f_v2 / (kappa d)^2, 0.3 S)
//     f_v2 = 1 - n / (nu + nu_t),   f_w = g (65 / (g^6 + 64))^(1/6),   g = r + 0.3 (r^6 - r)
//     r = min(n / (S~ (kappa d)^2), 10)
//
// march/transport.h solves for n. Heat has a constant Pr_t, and the resistance of sand.
#pragma once

namespace spalart {
constexpr Scalar PRODUCTION = 0.1355, GRADIENT = 0.622, SIGMA = 2.0 / 3, KARMAN = 0.41;
constexpr Scalar DESTRUCTION = PRODUCTION / (KARMAN * KARMAN) + (1 + GRADIENT) / SIGMA;
constexpr Scalar ORIGIN = 0.03;

// nu_t, and its slope by n.
INLINE Sloped eddy_viscosity(Real n, Real inverse_viscosity, Real roughness) {
  Real chi = n * inverse_viscosity + 0.5 * roughness, cube = chi * square(chi);
  Real inverse = 1.0 / (cube + 357.911), share = cube * inverse;
  return {n * share, share + 3.0 * (1.0 - share) * n * inverse_viscosity * square(chi) * inverse};
}

// The source, and its slope by n where the stress stays the same.
INLINE Sloped source(Real n, Real viscosity, Real inverse_distance, Real roughness, Real stress,
                     Real intermittency) {
  Sloped eddy = eddy_viscosity(n, 1.0 / viscosity, roughness);
  Real per_total = 1.0 / (viscosity + eddy.value), share = n * per_total;
  Real per_felt = GENERAL ? 1.0 / (viscosity + intermittency * eddy.value) : per_total;
  Real shear = stress * per_felt, shear_slope = -shear * intermittency * eddy.slope * per_felt;
  Real scale = square(inverse_distance * (1 / KARMAN)), strain = shear + scale * n * (1.0 - share);
  Real strain_slope = shear_slope + scale * (1.0 - share * (2.0 - share * eddy.slope));
  assign(strain < 0.3 * shear, strain_slope, 0.3 * shear_slope);
  strain = maximum(strain, 0.3 * shear);
  Real per_strain = 1.0 / (strain + 1e-12),
       r = minimum(n * scale * per_strain, 3.0);  // f_w is flat by 3
  Real fifth = r * square(square(r)), g = r * (0.7 + 0.3 * fifth),
       sum = square(g * square(g)) + 64.0;
  Real factor = exponential((4.174387269895637 - logarithm(sum)) * (1.0 / 6)), wall = g * factor;
  Real by_r = select(r < 3.0, r * (0.7 + 1.8 * fifth) * factor * 64.0 / sum, 0.0);  // times r
  Real loss = DESTRUCTION * n * square(inverse_distance);
  return {n * (PRODUCTION * strain - loss * wall),
          PRODUCTION * (strain + n * strain_slope) -
              loss * (2.0 * wall + by_r * (1.0 - n * strain_slope * per_strain))};
}
}  // namespace spalart

// The eddy viscosity is that of the last solution for n.
struct OuterTransported {
  static constexpr int SCALARS = 2;
  Eddy<SCALARS> eddy;

  INLINE OuterTransported(const Place& at, Length, const Layer&, Real)
      : eddy{at.factor * at.transported, 0.0, 0.0, {0.0, 0.0, 0.0}} {}

  INLINE Real conductivity(Real ratio) const { return ratio * eddy.viscosity; }
};

template <>
struct WallLaw<SPALART_ALLMARAS> {
  using Outer = OuterTransported;
  static constexpr bool FOLLOWS_VELOCITY = GAS;
  const Batch& batch;
  Real height_plus, heat_scale, inverse_prandtl;

  INLINE WallLaw(const Batch& batch, const Wall& wall)
      : batch(batch),
        height_plus(wall.height_plus()),
        heat_scale(wall.friction_velocity() * wall.properties.density),
        inverse_prandtl(1.0 / batch.number(TURBULENT_PRANDTL)) {}

  INLINE Length length(Real, Real, const Properties&) const { return {0.0, 0.0, 0.0}; }
  INLINE Real conductivity_ratio(Real, Real, Real) const { return inverse_prandtl; }
  INLINE Real resistance() const { return sand_resistance(batch, height_plus) / heat_scale; }
};
