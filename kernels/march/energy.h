// The energy equation for the excess t of total temperature, in which the work of form drag
// cancels. With the mass flows m, the face flows f and the weights w of momentum.h:
//
//     w1 m' (t' - t) + w2 m'' (t'' - t) + (f[j] (t[j+1] - t) + f[j-1] (t - t[j-1])) / 2
//         = q[j] - q[j-1] + exchange (t of the elements - t + K u^2)
//     q[j] = thermal (t[j+1] - t) + (viscous - thermal) K (u[j+1]^2 - u^2),   K = Ue^2 / 2 cp
//
// It is linear in the temperatures of wall and elements, so one sweep serves every kind of wall.
#pragma once

struct WallState {
  Real heat_flux = 0.0, excess = 0.0, form_drag = 0.0;
  Real roughness_reynolds = 0.0;  // the largest Re_d, or k+ for sand
};

// The energy sweep borrows the momentum sweep's arrays.
constexpr int TO_LOWER = OFFSET_1, TO_UPPER = OFFSET_2, EXCHANGE = DRAG_SLOPE;
constexpr int BY_ELEMENTS = OFFSET_2;

// The elements' drag and their largest Re_d, or k+. With `HEAT`, also each node's exchange.
template <bool HEAT>
INLINE void describe_roughness(Scratch work, const Station& at, const ElementLaws& laws,
                               const Layer& layer, Real conduction, WallState& wall) {
  Real largest_reynolds = -80.0, inverse_viscosity = 1.0 / at.viscosity;
  for (int j = 1; MODEL == ELEMENTS && j <= at.crest_node; ++j) {
    Properties local = at.at_node(work, j);
    Real velocity = work(VELOCITY, j);
    Real speed = local.density * absolute(velocity);
    Real reynolds = log_reynolds(work, j, speed * inverse_viscosity * local.inverse_viscosity);
    wall.form_drag +=
        0.5 * work(FRONTAL, j) * laws.drag.coefficient(reynolds).value * speed * velocity;
    largest_reynolds = maximum(select(work(FRONTAL, j) > TINY, reynolds, -80.0), largest_reynolds);
    if constexpr (HEAT)
      work(EXCHANGE, j) = at.viscosity * local.viscosity * conduction *
                          element_exchange(work, laws, j, at.crest_node, reynolds);
  }
  wall.roughness_reynolds = MODEL == ELEMENTS ? exponential(largest_reynolds)
                                              : at.wall_state(layer.friction).height_plus();
}

// Fills the face coefficients and sources, and a gas's mass in each cell.
INLINE void assemble_energy(const Batch& batch, Scratch work, const Station& at,
                            const ElementLaws& laws, const Layer& layer, Law& law, Mask open,
                            WallState& wall) {
  Real conduction = 1.0 / batch.number(PRANDTL), inverse_viscosity = 1.0 / at.viscosity;
  bool profiles = batch.option(PROFILE_COUNT) > 0;
  Real stirring = 0.0;
  if (GENERAL && batch.given(STREAM_TURBULENCE))
    stirring = at.stream_turbulence *
               stream_mixing(at.acceleration * square(layer.thickness) * inverse_viscosity);
  struct Conductances {
    Real thermal, viscous;
  };
  auto conductances = [&](int j) INLINE_LAMBDA -> Conductances {
    Face face(work, at, law, layer, j);
    Real ratio = law.conductivity_ratio(work(FACE_HEIGHT, j), face.inner.value, face.rise);
    Real viscous = face.viscous_conductance();
    Real thermal = face.area * (face.molecular * conduction + face.outer.conductivity(ratio));
    if (GENERAL && batch.given(STREAM_TURBULENCE))
      thermal += face.area * face.local.density * stirring *
                 within_layer(work(FACE_HEIGHT, j), layer.thickness);
    if (profiles) {
      assign(open, work(SHEAR, j), viscous * face.rise);
      assign(open, work(CONDUCTANCE, j), thermal);
    }
    return {thermal, viscous};
  };
  for (int j = 0; !FUSED && j < at.last; ++j) {
    Conductances face = conductances(j);
    work(TO_LOWER, j) = face.thermal, work(TO_UPPER, j) = face.viscous;
  }
  bool transpiring = batch.given(BLOWING);
  Real flow = at.blowing, work_below = 0.0;
  SWEEP for (int j = 0; j < at.last; ++j) {
    Conductances face =
        FUSED ? conductances(j) : Conductances{work(TO_LOWER, j), work(TO_UPPER, j)};
    Real low = work(VELOCITY, j), high = work(VELOCITY, j + 1);
    Real mass = at.mass(work, j, at.at_node(work, j).density);
    if constexpr (GAS) assign(open, work(MASS, j), mass);
    flow -= at.weights[0] * mass + work(PAST_MASS, j);
    Real thermal = face.thermal;
    // Transpiration makes the profile exponential, most of all at a high Pr. This fits the scheme
    // to it.
    if (GENERAL && transpiring)
      thermal = square_root(square(thermal) + square(at.blowing) * (1.0 / 6));
    thermal = upwinded(thermal, flow).value;
    Real viscous = upwinded(face.viscous, flow).value;
    work(TO_LOWER, j) = thermal - 0.5 * flow;
    work(TO_UPPER, j) = thermal + 0.5 * flow;
    Real shear_work = at.gas.kinetic * (viscous - thermal) * (high - low) * (high + low);
    work(OFFSET, j) = shear_work - work_below - work(PAST_ENERGY, j);
    work_below = shear_work;
  }
  describe_roughness<true>(work, at, laws, layer, conduction, wall);
}

// The excess of a wall whose heat to the fluid, slope x excess + intercept, comes from behind it:
//
//     conductance (T_behind - T) + emissivity sigma (T_behind^4 - T^4)
//
// That balance is convex, so Newton's method falls to its root from the hotter of the two ends.
INLINE Real balanced_wall(const Batch& batch, const Station& at, Real slope, Real intercept) {
  Real total = batch.number(TOTAL_TEMPERATURE), behind = at.wall + total;
  Real excess = maximum(at.wall, -intercept / slope);
  for (int pass = 0; pass < (batch.given(EMISSIVITY) ? 16 : 1); ++pass) {
    Real wall = excess + total, cube = at.radiance * wall * square(wall);
    Real loss = slope * excess + intercept + at.wall_conductance * (excess - at.wall) +
                cube * wall - at.radiance * square(square(behind));
    excess -= loss / (slope + at.wall_conductance + 4.0 * cube);
  }
  return excess;
}

// Without heat: the stress for profiles, and what is reported of the roughness.
ROUTINE void skip_energy(const Batch& batch, Scratch work, const Station& at,
                         const ElementLaws& laws, const Layer& layer, Mask open,
                         WallState& result) {
  if (batch.option(PROFILE_COUNT) > 0) {
    Law law(batch, at.wall_state(layer.friction));
    for (int j = 0; j < at.last; ++j) {
      Face face(work, at, law, layer, j);
      work(SHEAR, j) = face.viscous_conductance() * face.rise, work(CONDUCTANCE, j) = 0.0;
    }
  }
  WallState wall;
  describe_roughness<false>(work, at, laws, layer, 0.0, wall);
  assign(open, result.form_drag, wall.form_drag);
  assign(open, result.roughness_reynolds, wall.roughness_reynolds);
}

// Solves the lanes in `open`, and returns the largest relative change of a gas's temperature.
// If `damped`, only half of that change is made.
ROUTINE Real solve_energy(const Batch& batch, Scratch work, Station& at, const ElementLaws& laws,
                          const Layer& layer, Mask open, bool damped, WallState& result) {
  if (!GAS && batch.option(DRAG_ONLY))
    return skip_energy(batch, work, at, laws, layer, open, result), 0.0;
  Law law(batch, at.wall_state(layer.friction));
  WallState wall;
  assemble_energy(batch, work, at, laws, layer, law, open, wall);

  // Sweep inwards. The heat a node passes on is: admittance x its excess - source - pull x the
  // elements' excess. No term cancels another, so cells far thinner than the sublayer are safe.
  Real admittance = 0.0, source = 0.0, pull = 0.0, kept = 1.0, offset = 0.0, by_elements = 0.0;
  // The heat the elements give off, as a form in the current node, 1 and the elements' excess.
  Real given_node = 0.0, given = 0.0, given_elements = 0.0;
  SWEEP for (int j = at.last - 1; j >= 0; --j) {
    Real link = work(TO_LOWER, j);
    admittance = link * kept - work(PAST_MASS, j);
    source = link * offset + work(OFFSET, j);
    pull = link * by_elements;
    if (j == 0) break;
    bool rough = MODEL == ELEMENTS && j <= at.crest_node;
    if (rough) {
      Real exchange = work(EXCHANGE, j);
      Real recovered = exchange * at.gas.kinetic * square(work(VELOCITY, j));
      admittance += exchange, source += recovered, pull += exchange;
      given_node -= exchange, given += recovered, given_elements += exchange;
    }
    Real lower = work(TO_UPPER, j - 1), inverse = 1.0 / (lower + admittance + TINY);
    Real factor = work(FACTOR, j) = lower * inverse;
    kept = admittance * inverse;
    offset = work(OFFSET, j) = source * inverse;
    if (rough) {
      by_elements = work(BY_ELEMENTS, j) = pull * inverse;
      given += given_node * offset, given_elements += given_node * by_elements;
      given_node *= factor;
    }
  }

  // 1983 report, eq. C-2: the elements' excess is follow x the wall's + lag.
  Real inverse = 1.0 / (1.0 + at.element_resistance * given_elements);
  Real follow = (1.0 - at.element_resistance * given_node) * inverse;
  Real lag = -at.element_resistance * given * inverse;
  Real slope = admittance + given_node + (given_elements - pull) * follow;
  Real intercept = given - source + (given_elements - pull) * lag;
  Real resistance = at.intermittency * law.resistance();
  if (GENERAL && any(resistance > 0.0)) {
    // Blown fluid crosses that resistance too, as in Couette flow, which conserves its energy.
    Real z = clamp(at.blowing * resistance, -20.0, 20.0), passed = exponential(-z);
    resistance *= mean_exponential(z);
    slope *= passed, intercept *= passed;
  }
  Mask flux_given = at.wake | Mask(batch.option(WALL_FLUX) != 0);
  Real flux = select(at.wake, 0.0, at.wall), through = 1.0 / (1.0 + resistance * slope),
       given_wall = at.wall;
  if (GENERAL && batch.option(WALL_BALANCE))
    given_wall = balanced_wall(batch, at, slope * through, intercept * through);
  Real excess = select(flux_given, (flux - intercept) / slope,
                       (given_wall - resistance * intercept) * through);
  wall.heat_flux = select(flux_given, flux, slope * excess + intercept);
  wall.excess = select(flux_given, excess + resistance * flux, given_wall);
  assign(open, result.heat_flux, wall.heat_flux);
  assign(open, result.excess, wall.excess);
  assign(open, result.form_drag, wall.form_drag);
  assign(open, result.roughness_reynolds, wall.roughness_reynolds);
  assign(open, at.gas.wall_excess, damped ? 0.5 * (at.gas.wall_excess + excess) : excess);

  Real elements = follow * excess + lag, change = 0.0;
  for (int j = 0; j < at.last; ++j) {
    if (j > 0) excess = work(FACTOR, j) * excess + work(OFFSET, j);
    if (MODEL == ELEMENTS && j > 0 && j <= at.crest_node) excess += work(BY_ELEMENTS, j) * elements;
    Real before = work(EXCESS, j), after = damped ? 0.5 * (before + excess) : excess;
    if constexpr (GAS)
      change = maximum(
          absolute(excess - before) * reciprocal(at.gas.temperature(work(VELOCITY, j), before)),
          change);
    work(EXCESS, j) = GAS ? select(open, after, before) : excess;
  }
  return change * at.gas.inverse_temperature;
}
