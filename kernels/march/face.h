// Turbulent and molecular transport through one face of the boundary layer's grid.
#pragma once

// The right-hand sides of Newton's method: the residual, then a unit change in the logarithm of
// each of the layer's scalars.
constexpr int SIDES = Law::Outer::SCALARS + 1;
constexpr bool DISPLACEMENT_COUNTS = Law::Outer::SCALARS == 3;
constexpr bool TRANSPORTED = MODEL == SPALART_ALLMARAS;
// The even part of the grid spans this many thicknesses.
INLINE Real layer_span(const Station& at) {
  if constexpr (TRANSPORTED) return WIDER_SPAN;
  if constexpr (!GENERAL) return 1.0;
  return maximum(1.0 + (WIDER_SPAN - 1) * smooth_step(at.stream_turbulence * (1 / STIRRING)),
                 LAMINAR_SPAN - (LAMINAR_SPAN - 1) * at.intermittency);
}

struct Face {
  Real mean, rise;  // of the velocity across the face
  Real area;        // the open share over the spacing
  Properties local;
  Real molecular;
  Length inner;
  Law::Outer outer;

  INLINE Face(Scratch work, const Station& at, const Law& law, const Layer& layer, int j)
      : mean(0.5 * (work(VELOCITY, j) + work(VELOCITY, j + 1))),
        rise(work(VELOCITY, j + 1) - work(VELOCITY, j)),
        area(j < at.crest_node ? work(OPENING, j) * inverse_spacing(work, j)
                               : inverse_spacing(work, j)),
        local(at.gas.at(mean, 0.5 * (work(EXCESS, j) + work(EXCESS, j + 1)))),
        molecular(at.viscosity * local.viscosity),
        inner(law.length(work(FACE_HEIGHT, j), mean, local)),
        outer({work(FACE_HEIGHT, j), work(SPACING, j), inverse_spacing(work, j),
               absolute(rise) * inverse_spacing(work, j),
               GENERAL ? at.intermittency * local.density : local.density, at.grid_thickness,
               at.wake, TRANSPORTED ? work(EDDY, j) : 0.0},
              inner, layer, at.outer_length) {}

  INLINE Real viscous_conductance() const { return area * (molecular + outer.eddy.viscosity); }

  // d (molecular + eddy viscosity) / d mean velocity.
  INLINE Real by_velocity() const {
    if constexpr (!GAS) return outer.eddy.by_velocity;
    return outer.eddy.by_velocity +
           (molecular * local.viscosity_slope - outer.eddy.viscosity) * local.warming;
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
