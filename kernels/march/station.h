// What the equations need at one station. Lengths are in metres, velocities over Ue, stresses
// over rho_e Ue^2, and heat fluxes over rho_e Ue cp.
#pragma once

struct Edge {
  Real velocity, density, temperature;
  Real viscosity;  // nu_e / Ue
  Real kinetic;    // Ue^2 / 2 cp

  // A gas follows Ue isentropically from its reference state.
  INLINE Edge(const Batch& batch, Real x) : velocity(batch.sample(EDGE_VELOCITY, x)) {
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
  }
};

// The scalars on which the whole profile depends. Newton's method solves for them too.
struct Layer {
  Real friction, thickness, displacement;
};

struct Station {
  int crest_node, last;  // the last node is at the edge
  Canopy canopy;
  Gas gas;
  Real viscosity, kappa, damping, outer_length, sand_height, sand_slope, grid_thickness;
  Real edge_sharpness;
  Real acceleration = 0.0;  // Ue' / Ue
  Real blowing = 0.0, intermittency = 1.0;
  Real weights[3];  // d/dx, on this station and the two before it
  Real wall;        // the wall's excess temperature, or its heat flux
  Real element_resistance = 0.0;
  Mask wake = false;
  int damping_law;

  INLINE WallLaw<MODEL> wall_law(Real friction) const {
    Properties at_wall = gas.at(0.0, gas.wall_excess);
    WallLaw<MODEL> law(kappa, damping, friction, viscosity, at_wall, sand_height, sand_slope);
    if (GENERAL && damping_law != CONSTANT)
      law.adapt_damping(damping_law, blowing, acceleration, at_wall);
    return law;
  }

  // Reversed flow among the elements carries nothing downstream (the FLARE approximation).
  INLINE Real mass(Scratch work, int node, Real density) const {
    return density * positive(work(VELOCITY, node)) * work(VOLUME, node);
  }

  INLINE Properties at_node(Scratch work, int node) const {
    return gas.at(work(VELOCITY, node), work(EXCESS, node));
  }
};
