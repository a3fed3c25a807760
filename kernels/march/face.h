// Turbulent and molecular transport through one face of the boundary layer's grid.
#pragma once

// The right-hand sides of Newton's method: the residual, then a unit change in the logarithm of
// the friction velocity, the thickness and (for Han's model) the displacement thickness.
constexpr int SIDES = MODEL == HAN ? 4 : 3;

struct Face {
  Properties local;
  Real rise;  // of the velocity across the face
  Real area;  // the open share over the spacing
  Real molecular, eddy;
  Real by_rise;      // d eddy / d log rise
  Real by_velocity;  // d (molecular + eddy) / d mean velocity
  Real by[SIDES];
  Real inner_length, inner_eddy, cap, cap_width, fade;  // for Han's eddy conductivity

  INLINE Face(Scratch work, const Station& at, const WallLaw<MODEL>& law, const Layer& layer,
              int j) {
    Real low = work(VELOCITY, j), high = work(VELOCITY, j + 1), mean = 0.5 * (low + high);
    Real inverse_spacing = work(INVERSE_SPACING, j), y = work(FACE_HEIGHT, j);
    local = at.gas.at(mean, 0.5 * (work(EXCESS, j) + work(EXCESS, j + 1)));
    rise = high - low;
    area = j < at.crest_node ? work(OPENING, j) * inverse_spacing : inverse_spacing;
    molecular = at.viscosity * local.viscosity;
    fade = GENERAL ? at.intermittency * local.density : local.density;
    Length inner = law.length(y, mean, local);
    Real shear = absolute(rise) * inverse_spacing;
    if constexpr (MODEL == HAN)
      limit_viscosity(at, layer, inner, shear, y, work(SPACING, j));
    else
      limit_length(at, layer, inner, shear, work(SPACING, j), inverse_spacing);
    if constexpr (GAS) by_velocity += (molecular * local.viscosity_slope - eddy) * local.warming;
  }

  // 1983 report, eq. 34. A wake has the outer length throughout.
  INLINE void limit_length(const Station& at, const Layer& layer, Length inner, Real shear,
                           Real spacing, Real inverse_spacing) {
    Real outer = at.outer_length * layer.thickness;
    if constexpr (GENERAL) assign(at.wake, inner.value, 1e6);
    Sloped length = rounded_minimum(inner.value, outer, 0.4 * spacing, 2.5 * inverse_spacing);
    Real half_slope = fade * length.value * shear, slope = 2.0 * half_slope;
    by_rise = eddy = half_slope * length.value;
    by[1] = slope * length.slope * inner.by_friction;
    by[2] = slope * (1.0 - length.slope) * outer;
    by_velocity = GAS ? slope * length.slope * inner.by_velocity : 0.0;
  }

  // Han's eqs. 26, 29 and 30.
  INLINE void limit_viscosity(const Station& at, const Layer& layer, Length inner, Real shear,
                              Real y, Real spacing) {
    Real cube = y / layer.thickness * square(y / layer.thickness);
    Real klebanoff = 1.0 / (1.0 + 5.5 * square(cube));
    fade *= klebanoff;
    cap = 0.0168 * layer.displacement;
    cap_width = cap * spacing / (0.15 * at.grid_thickness);
    inner_length = inner.value;
    inner_eddy = square(inner.value) * shear;
    if constexpr (GENERAL) assign(at.wake, inner_eddy, 1e6);
    Sloped limited =
        rounded_minimum(inner_eddy, cap, minimum(cap_width, cap), 1.0 / minimum(cap_width, cap));
    Real slope = 2.0 * fade * limited.slope * inner.value * shear;
    eddy = fade * limited.value;
    by_rise = fade * limited.slope * inner_eddy;
    by_velocity = slope * inner.by_velocity;
    by[1] = slope * inner.by_friction;
    by[2] = 6.0 * eddy * (1.0 - klebanoff);
    by[SIDES - 1] = eddy - by_rise;
  }
};

// Central differences up to a cell Peclet number of 4/3, easing into upwind ones. Returns the
// conductance to use, and in `slope` the share of the easing.
INLINE Sloped upwinded(Real conductance, Real flow) {
  Real size = absolute(flow) + TINY;
  if (!any(!(conductance > size))) return {conductance, 0.0};
  Real share = clamp(1.5 - 2.0 * conductance / size, 0.0, 1.0);
  return {maximum(conductance, 0.25 * size) + 0.25 * size * square(share), share};
}
