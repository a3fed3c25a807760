// Setting up a station: its conditions, its first guess and its grid.
#pragma once

INLINE Station new_station(const Batch& batch) {
  Station at;
  at.crest_node = MODEL == ELEMENTS ? batch.option(CANOPY_CELLS) : 0;
  at.last = batch.option(NODES) - 1;
  at.kappa = batch.number(KAPPA);
  at.damping = batch.number(DAMPING);
  at.outer_length = batch.number(OUTER_LENGTH);
  at.sand_slope = batch.number(SAND_SLOPE);
  at.edge_sharpness = batch.number(EDGE_SHARPNESS);
  at.damping_law = batch.option(DAMPING_LAW);
  return at;
}

// Reads the tables at x, and sets the weights of d/dx.
INLINE void set_conditions(const Batch& batch, Station& at, const Stepper& stepper,
                           const Past& past, const Edge& edge, Real x) {
  Real mass_flux = edge.density * edge.velocity, capacity = mass_flux * batch.number(SPECIFIC_HEAT);
  at.viscosity = edge.viscosity;
  Real sutherland = batch.number(SUTHERLAND) / edge.temperature;
  at.gas = {edge.kinetic, 1.0 / edge.temperature, sutherland, past.wall_excess,
            1.0 / (1.0 + sutherland)};
  at.wall = batch.sample(WALL, x) / (batch.option(WALL_FLUX) ? capacity : 1.0);
  at.sand_height = MODEL == CEBECI_CHANG || MODEL == HAN ? batch.sample(HEIGHT, x) : 0.0;
  if (MODEL == ELEMENTS && batch.option(CONDUCTION))
    at.element_resistance = capacity / maximum(batch.sample(ELEMENT_CONDUCTANCE, x), 1e-9);
  stepper.weigh(at.weights, stepper.taken > select(stepper.origin > 0.0, 0.5, 1.5));
  if constexpr (GENERAL) {
    at.wake = stepper.origin >= stepper.length;
    at.blowing = select(at.wake, 0.0, batch.sample(BLOWING, x) / mass_flux);
    at.intermittency = intermittency(x, stepper.onset, batch.number(ZONE));
    at.acceleration = (at.weights[1] * (past.speed[0] - edge.velocity) +
                       at.weights[2] * (past.speed[1] - edge.velocity)) /
                      edge.velocity;
    assign(past.starting, at.acceleration, batch.number(START_EXPONENT) / x);
  }
  // The first station is a similarity solution: mass grows as a power of x, with no past.
  assign(past.starting, at.weights[0], batch.number(START_GROWTH) / x);
  assign(past.starting, at.weights[1], 0.0);
}

// Extrapolates the layer's scalars by `stride` in log distance, and lays the grid over it.
INLINE Layer set_grid(const Batch& batch, Scratch work, Station& at, const ElementLaws& laws,
                      const Stepper& stepper, const Past& past, Real x, Real stride, bool first) {
  // A leap trusts no trend: a grid that is thrown outwards would smear the profile.
  Real inner = batch.number(WALL_SPACING), trusted = stride * (1.0 - stepper.leap);
  Real growth = exponential(past.thickness_trend * trusted);
  Layer layer = {past.layer.friction * exponential(past.friction_trend * trusted),
                 past.layer.thickness * growth, past.layer.displacement * growth};
  // The grid catches up with the layer gradually, so that a short step does not jolt it.
  Real lag = 0.05 * stepper.pace * (x - stepper.start);
  lag = select(past.starting | past.fresh, 0.0, lag / (lag + stepper.step));
  if constexpr (GENERAL) assign(at.wake, inner, 0.05 * layer.thickness);
  if constexpr (MODEL == ELEMENTS) {
    if (first || (GENERAL && batch.option(REGRID))) {
      Geometry geometry(batch, x, 0);
      assign(at.wake, geometry.height, 0.0);
      Real top = select(geometry.height > 0.0, maximum(geometry.height, 0.002 * inner),
                        minimum(2.0 * inner, 0.2 * layer.thickness));
      at.canopy = lay_canopy(batch, work, geometry, laws, at.crest_node, top, inner, 0.0);
    }
    assign(past.fresh, layer.thickness, layer.thickness + at.canopy.blocked - past.blocked);
    layer.thickness = maximum(layer.thickness, at.canopy.crest);
  }
  // Acceleration can leave the thermal layer far thicker than the velocity layer.
  Real wanted = maximum(layer.thickness, 1.6 * past.heat_reach * growth);
  at.grid_thickness = wanted * (1.0 + lag * (past.grid_ratio - 1.0));
  Real top = at.canopy.top;
  Real span = square_root(square(at.grid_thickness - top) + square(0.25 * top));
  int far = batch.option(FAR_CELLS);
  Stretch stretch(span, top + inner, OUTER_EVENNESS,
                  Scalar(at.last - at.crest_node - far) - Real(0.5));
  lay_faces(work, stretch, at.crest_node, at.last, top, at.canopy.crest_volume, far,
            FAR_REACH * span);
  return layer;
}
