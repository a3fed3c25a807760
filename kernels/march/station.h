// What the equations need at one station. Lengths are in metres, velocities over Ue, stresses
// over rho_e Ue^2, and heat fluxes over rho_e Ue cp.
#pragma once

struct Edge {
  Real velocity, density, temperature;
  Real viscosity;  // nu_e / Ue
  Real kinetic;    // Ue^2 / 2 cp
  Real capacity;   // rho_e Ue cp

  // A gas follows Ue isentropically from its reference state.
  INLINE Edge(const Batch& batch, Real x) : velocity(sample(batch, EDGE_VELOCITY, x)) {
    kinetic = 0.5 * square(velocity) / batch.number(SPECIFIC_HEAT);
    temperature = batch.number(TOTAL_TEMPERATURE) - kinetic;
    density = batch.number(DENSITY);
    Real dynamic = batch.number(VISCOSITY);
    if constexpr (GAS) {
      Real reference = batch.number(REFERENCE_TEMPERATURE), ratio = temperature / reference;
      density *= exponential(batch.number(ISENTROPIC_EXPONENT) * logarithm(ratio));
      dynamic *= sutherland_law(ratio, batch.number(SUTHERLAND) / reference);
    }
    viscosity = dynamic / (density * velocity);
    capacity = density * velocity * batch.number(SPECIFIC_HEAT);
  }
};

using Law = WallLaw<MODEL>;

struct Station {
  int crest_node, last;  // the last node is at the edge
  Canopy canopy;
  Gas gas;
  Real viscosity, outer_length, sand_height, grid_thickness;
  Real wall_spacing, edge_sharpness;
  // The layer's thickness is this share of the profile's own, plus a given part.
  Real own_edge = 1.0, given_edge = 0.0;
  Real acceleration = 0.0;  // Ue' / Ue
  // In a bubble: the laminar share of that, if it is adverse, and the stress where the bubble
  // began.
  Real liftable = 0.0, parting_stress = 1.0;
  Real blowing = 0.0, intermittency = 1.0;
  Real weights[3];  // d/dx, on this station and the two before it
  Real wall;        // the wall's excess temperature, or its heat flux
  Real element_resistance = 0.0;
  Real speed;                    // Ue
  Real stream_turbulence = 0.0;  // its RMS velocity, times the laminar share of the time
  Real wall_conductance = 0.0, radiance = 0.0;  // of a wall that finds its own temperature
  Mask wake = false;

  // 1 where the profile ends in a smooth tail. That lasts until the layer is nearly turbulent.
  INLINE Real laminar_tail() const { return 1.0 - square(square(intermittency)); }

  INLINE Wall wall_state(Real friction) const {
    return {friction, viscosity, gas.at(0.0, gas.wall_excess), sand_height, blowing, acceleration};
  }

  // Reversed flow among the elements carries nothing downstream (the FLARE approximation).
  INLINE Real mass(Scratch work, int node, Real density) const {
    return density * positive(work(VELOCITY, node)) * work(VOLUME, node);
  }

  INLINE Properties at_node(Scratch work, int node) const {
    return gas.at(work(VELOCITY, node), work(EXCESS, node));
  }
};
