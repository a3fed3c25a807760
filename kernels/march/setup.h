// Setting up a station: its conditions, its first guess and its grid.
#pragma once

INLINE Station new_station(const Batch& batch) {
  Station at;
  at.crest_node = MODEL == ELEMENTS ? batch.option(CANOPY_CELLS) : 0;
  at.last = batch.option(NODES) - 1;
  at.outer_length = batch.number(OUTER_LENGTH);
  at.edge_sharpness = batch.number(EDGE_SHARPNESS);
  return at;
}

// What the turbulence intensity is a share of, over Ue: the approaching stream, or Ue itself.
INLINE Real approach(const Batch& batch, const Station& at) {
  Real speed = batch.number(APPROACH_VELOCITY);
  return select(speed > 0.0, speed / at.speed, 1.0);
}

// Reads the tables at x, and sets the weights of d/dx.
INLINE void set_conditions(const Batch& batch, Station& at, const Stepper& stepper,
                           const Nose& nose, const Past& past, const Edge& edge, Real x) {
  at.viscosity = edge.viscosity, at.speed = edge.velocity;
  Real sutherland = batch.number(SUTHERLAND) / edge.temperature;
  at.gas = {edge.kinetic, 1.0 / edge.temperature, sutherland, past.wall_excess,
            1.0 / (1.0 + sutherland)};
  at.wall = sample(batch, WALL, x) / (batch.option(WALL_FLUX) ? edge.capacity : 1.0);
  at.sand_height = MODEL == SMOOTH || MODEL == ELEMENTS ? 0.0 : roughness_height(batch, x);
  if (MODEL == ELEMENTS && batch.option(CONDUCTION))
    at.element_resistance = edge.capacity / maximum(sample(batch, ELEMENT_CONDUCTANCE, x), 1e-9);
  stepper.weigh(at.weights, nose.pointed);
  if constexpr (GENERAL) {
    at.wake = stepper.in_wake();
    at.blowing = select(at.wake, 0.0, sample(batch, BLOWING, x) / (edge.density * edge.velocity));
    at.intermittency = stepper.zone.intermittency(x);
    // A laminar profile ends in a smooth tail, which a wide span would misplace.
    at.edge_sharpness = batch.number(EDGE_SHARPNESS) * (1.0 + at.laminar_tail());
    // By the march's own formula, so that a step across a table's corners takes their mean.
    at.acceleration = (at.weights[1] * (past.speed[0] - edge.velocity) +
                       at.weights[2] * (past.speed[1] - edge.velocity)) /
                      edge.velocity;
    assign(past.starting, at.acceleration, nose.exponent / x);
    at.liftable = select(stepper.zone.separated & !at.wake,
                         minimum(at.acceleration, 0.0) * (1.0 - at.intermittency), 0.0);
    at.parting_stress = stepper.zone.parting_stress;
    if (batch.given(STREAM_TURBULENCE))
      at.stream_turbulence =
          sample(batch, STREAM_TURBULENCE, x) * approach(batch, at) * (1.0 - at.intermittency);
    if (batch.option(WALL_BALANCE)) {
      at.wall_conductance = sample(batch, WALL_CONDUCTANCE, x) / edge.capacity;
      at.radiance = STEFAN_BOLTZMANN * sample(batch, EMISSIVITY, x) / edge.capacity;
    }
  }
  // The first station is a similarity solution: mass grows as a power of x, with no past.
  assign(past.starting, at.weights[0], nose.growth / x);
  assign(past.starting, at.weights[1], 0.0);
}

INLINE Canopy lay_station_canopy(const Batch& batch, Scratch work, const Station& at,
                                 const ElementLaws& laws, Real x, Real top) {
  Geometry geometry(batch, x, 0);
  assign(at.wake, geometry.height, 0.0);
  return lay_canopy(batch, work, geometry, laws, at.crest_node, top, at.wall_spacing, 0.0);
}

// Lays the faces above the crests: all of them, or those of a grid with half the cells.
INLINE void lay_outer_grid(const Batch& batch, Scratch work, const Station& at, Real crest_volume,
                           int cells_per_face) {
  Real top = at.canopy.top;
  Real span = square_root(square(at.grid_thickness - top) + square(0.25 * top));
  int far = batch.option(FAR_CELLS);
  Scalar edge = Scalar(at.last - at.crest_node - far) - Scalar(0.5);
  lay_faces(work, Stretch(span, top + at.wall_spacing, OUTER_EVENNESS, edge), cells_per_face,
            at.crest_node / cells_per_face, (at.last + cells_per_face - 1) / cells_per_face, top,
            crest_volume, edge, far, FAR_REACH * span);
}

// Extrapolates the layer's scalars by `stride`, and lays the grid over it.
INLINE Layer set_grid(const Batch& batch, Scratch work, Station& at, const ElementLaws& laws,
                      const Stepper& stepper, const Past& past, Real x, Real stride, bool first) {
  constexpr Scalar WAKE_SPACING = 0.05;  // of its thickness: a wake has no sublayer
  // A first-order step trusts no trend: a grid that is thrown outwards would smear the profile.
  at.wall_spacing = batch.number(WALL_SPACING);
  Real trusted = stride * (1.0 - stepper.euler_share);
  // Behind a jump, the whole layer still grows with the run from the start.
  Real outer = trusted;
  if constexpr (GENERAL)
    assign((stepper.origin > stepper.start) & (stepper.taken > 1.5), outer,
           past.stride * stepper.run_ratio() * (1.0 - stepper.euler_share));
  Real growth = exponential(past.grid_trend * outer);
  Layer layer = {past.layer.friction * exponential(past.friction_trend * trusted),
                 past.layer.thickness * growth, past.layer.displacement * growth};
  Real lag = select(past.starting | past.fresh, 0.0, stepper.grid_lag());
  if constexpr (GENERAL) assign(at.wake, at.wall_spacing, WAKE_SPACING * layer.thickness);
  if constexpr (MODEL == ELEMENTS) {
    if (first || (GENERAL && batch.option(REGRID))) {
      Real height = select(at.wake, 0.0, roughness_height(batch, x));
      Real top = canopy_top(height, at.wall_spacing, 0.2 * layer.thickness);
      at.canopy = lay_station_canopy(batch, work, at, laws, x, top);
    }
    assign(past.fresh, layer.thickness, layer.thickness + at.canopy.blocked - past.blocked);
    layer.thickness = maximum(layer.thickness, at.canopy.crest);
  }
  Real wanted = maximum(layer_span(at) * layer.thickness, HEAT_SPAN * past.heat_reach * growth);
  at.grid_thickness = wanted * (1.0 + lag * (past.grid_ratio - 1.0));
  lay_outer_grid(batch, work, at, at.canopy.crest_volume, 1);
  return layer;
}
