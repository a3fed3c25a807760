// How the outer layer limits the eddy viscosity, with the derivatives that Newton's method needs.
#pragma once

// The scalars on which the whole profile depends. Newton's method solves for them too.
struct Layer {
  Real friction, thickness, displacement;
};

// One face of the grid, as an outer model sees it.
struct Place {
  Real y, spacing, inverse_spacing;
  Real shear;   // |du / dy|
  Real factor;  // density times intermittency
  Real grid_thickness;
  Mask wake;         // there the outer model holds throughout
  Real transported;  // the eddy viscosity of a model with an equation of its own
};

// by[k] is per log of the layer's k-th scalar, counted from 1.
template <int Scalars>
struct Eddy {
  Real viscosity, by_shear, by_velocity, by[Scalars + 1];  // by_shear is per log
};

constexpr Scalar UNLIMITED = 1e6;  // a length or a viscosity that no outer one reaches

// 1983 report, eq. 34:   mu_t = rho l^2 |du / dy|,   l = min(inner length, 0.09 delta)
struct OuterLength {
  static constexpr int SCALARS = 2;
  Eddy<SCALARS> eddy;

  INLINE OuterLength(const Place& at, Length inner, const Layer& layer, Real constant) {
    Real outer = constant * layer.thickness;
    if constexpr (GENERAL) assign(at.wake, inner.value, UNLIMITED);
    // The inner length changes by about 0.4 spacings across a cell.
    Sloped length = rounded_minimum(inner.value, outer, 0.4 * at.spacing, 2.5 * at.inverse_spacing);
    Real half_slope = at.factor * length.value * at.shear, slope = 2.0 * half_slope;
    eddy.by_shear = eddy.viscosity = half_slope * length.value;
    eddy.by[1] = slope * length.slope * inner.by_friction;
    eddy.by[2] = slope * (1.0 - length.slope) * outer;
    eddy.by_velocity = GAS ? slope * length.slope * inner.by_velocity : 0.0;
  }

  INLINE Real conductivity(Real ratio) const { return ratio * eddy.viscosity; }
};

// Han's eqs. 26, 29 and 30:
//
//     mu_t = rho min(l^2 |du / dy|, 0.0168 Ue delta*) / (1 + 5.5 (y / delta)^6)
struct OuterViscosity {
  static constexpr int SCALARS = 3;
  Eddy<SCALARS> eddy;
  Real inner_viscosity, cap, width, factor;

  INLINE OuterViscosity(const Place& at, Length inner, const Layer& layer, Real) {
    constexpr Scalar INNER_REGION = 0.15;  // of the thickness: the two viscosities meet below it
    Real cube = at.y / layer.thickness * square(at.y / layer.thickness);
    Real klebanoff = 1.0 / (1.0 + 5.5 * square(cube));
    factor = at.factor * klebanoff;
    cap = 0.0168 * layer.displacement;
    width = cap * minimum(at.spacing / minimum(at.y, INNER_REGION * at.grid_thickness), 1.0);
    inner_viscosity = square(inner.value) * at.shear;
    if constexpr (GENERAL) assign(at.wake, inner_viscosity, UNLIMITED);
    Sloped limited = rounded_minimum(inner_viscosity, cap, width, 1.0 / width);
    Real slope = 2.0 * factor * limited.slope * inner.value * at.shear;
    eddy.viscosity = factor * limited.value;
    eddy.by_shear = factor * limited.slope * inner_viscosity;
    eddy.by_velocity = slope * inner.by_velocity;
    eddy.by[1] = slope * inner.by_friction;
    eddy.by[2] = 6.0 * eddy.viscosity * (1.0 - klebanoff);
    eddy.by[3] = eddy.viscosity - eddy.by_shear;
  }

  INLINE Real conductivity(Real ratio) const {
    return factor * rounded_minimum(inner_viscosity * ratio, cap, width, 1.0 / width).value;
  }
};
