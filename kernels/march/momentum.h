// One Newton step on the momentum equation. For cell j, of mass flow m = rho u V, with the flow f
// and the stress s = conductance x (u[j+1] - u[j]) through the face above it:
//
//     f[j] = f[j-1] - (w0 m + w1 m' + w2 m'')                                          continuity
//     w1 m' (u' - u) + w2 m'' (u'' - u) + (f[j] (u[j+1] - u) + f[j-1] (u - u[j-1])) / 2
//         + (Ue' / Ue) (m u - V) + form drag = s[j] - s[j-1]                           momentum
//
// Primes mark the two stations behind, and w are the weights of d/dx. Continuity is eliminated
// inside the Thomas sweep, and the layer's scalars border the system, so convergence is quadratic.
#pragma once

// Far from the solution, Newton's steps are cut to these. A linear stress may rise faster, as it
// must behind a step to a rough wall.
constexpr Scalar LARGEST_VELOCITY_CHANGE = 0.25, LARGEST_SCALAR_CHANGE = 0.3;
constexpr Scalar LARGEST_STRESS_RISE = 1.5;
constexpr Scalar LEAST_PIVOT = 0.1;  // of the scalars' equations

// A linear form in the next node's correction and the right-hand sides.
struct Form {
  Real next = 0.0, sides[SIDES];
  INLINE Form() { UNROLL for (int k = 0; k < SIDES; ++k) sides[k] = 0.0; }
};

// The work is split into short sweeps, which a CPU overlaps far better than one long one.
// This one leaves each face's conductance and its derivatives where the elimination will write.
INLINE void linearise_faces(const Batch& batch, Scratch work, const Station& at,
                            const Layer& layer) {
  Law law(batch, at.wall_state(layer.friction));
  for (int j = 0; j < at.last; ++j) {
    Face face(work, at, law, layer, j);
    Real flux = face.area * face.rise;
    work(FACTOR, j) = face.area * face.outer.eddy.by_shear;
    work(OFFSET, j) = face.viscous_conductance();
    UNROLL for (int k = 1; k < SIDES; ++k) work(OFFSET + k, j) = flux * face.outer.eddy.by[k];
    if (Law::FOLLOWS_VELOCITY) work(FLUX_BY_VELOCITY, j) = 0.5 * flux * face.by_velocity();
  }
}

// Leaves each node's form drag and its slope, and returns their sum.
INLINE Real linearise_drag(Scratch work, const Station& at, const ElementLaws& laws) {
  Real total = 0.0, inverse_viscosity = 1.0 / at.viscosity;
  for (int j = 1; j <= at.crest_node; ++j) {
    Properties local = at.at_node(work, j);
    Real velocity = work(VELOCITY, j), speed = local.density * absolute(velocity);
    Real reynolds = log_reynolds(work, j, speed * inverse_viscosity * local.inverse_viscosity);
    Sloped drag = laws.drag.coefficient(reynolds);
    Real resistance = 0.5 * work(FRONTAL, j) * drag.value * speed;
    Real slope = resistance * (2.0 + drag.slope);
    work(DRAG_SLOPE, j) = GAS ? slope - resistance * velocity * local.warming : slope;
    total += work(DRAG, j) = resistance * velocity;
  }
  return total;
}

// Where the velocity more than doubles from one node to the next, accelerating the lower one draws
// in more momentum from above than it takes: its inertia is negative, and short steps blow up. That
// happens only in nearly still fluid, among the elements or next to the wall, and less on a finer
// grid. Returns the mass flow, times the weight of d/dx, that brings that inertia back to zero.
INLINE Real missing_inertia(Scratch work, const Station& at, int j, Real density) {
  Real own = work(VELOCITY_1, j), rise = work(VELOCITY_1, j + 1) - own;
  return -at.weights[1] * density * work(VOLUME, j) * positive(rise - positive(own));
}
constexpr int SLOW_NODES = 3;  // above the crests, or the wall

// Sweeps outwards. Returns the viscous wall stress, as a form in node 1.
INLINE Form eliminate_momentum(Scratch work, const Station& at) {
  Form below, flow_change, stress;
  Real flow = at.blowing;
  for (int j = 0; j < at.last; ++j) {
    Real velocity = work(VELOCITY, j), past = work(PAST_MASS, j);
    Properties local = at.at_node(work, j);
    Real mass = at.mass(work, j, local.density);
    Real mass_slope = local.density * work(VOLUME, j);
    if constexpr (GAS) mass_slope -= mass_slope * velocity * local.warming;
    mass_slope = select(mass > 0.0, mass_slope, 0.0);
    Real residual = work(PAST_MOMENTUM, j) - past * velocity, diagonal = -past;
    if constexpr (GENERAL) {
      residual += at.acceleration * (mass * velocity - work(VOLUME, j));
      diagonal += at.acceleration * (mass + mass_slope * velocity);
    }
    if (j > 0 && j <= at.crest_node + SLOW_NODES) {
      Real inertia = missing_inertia(work, at, j, local.density);
      residual += inertia * (velocity - work(VELOCITY_1, j)), diagonal += inertia;
    }
    if (MODEL == ELEMENTS && j > 0 && j <= at.crest_node)
      residual += work(DRAG, j), diagonal += work(DRAG_SLOPE, j);

    flow -= at.weights[0] * mass + past;
    Real flow_slope = flow_change.next - at.weights[0] * mass_slope;
    Real rise = work(VELOCITY, j + 1) - velocity;
    Sloped conductance = upwinded(work(OFFSET, j), flow);
    Real eased = conductance.slope, response = 1.0 - eased;
    Real by_flow = rise * eased * (0.75 - 0.25 * eased);
    by_flow = select(flow < 0.0, -by_flow, by_flow);
    Real by_rise = conductance.value + response * work(FACTOR, j);
    Real by_mean = Law::FOLLOWS_VELOCITY ? response * work(FLUX_BY_VELOCITY, j) : 0.0;
    Real carried = 0.5 * flow, lower_by_flow = 0.5 * rise - by_flow;
    Real upper_by_flow = 0.5 * rise + by_flow;

    diagonal += by_rise - carried - by_mean + lower_by_flow * flow_slope + below.next;
    Real upper = carried - by_rise - by_mean, inverse = -1.0 / diagonal;
    if (j == 0) inverse = GENERAL ? select(at.wake, inverse, 0.0) : 0.0;
    Real factor = work(FACTOR, j) = upper * inverse, own = by_mean - carried - by_rise;
    UNROLL for (int k = 0; k < SIDES; ++k) {
      Real flux = k == 0 ? rise * conductance.value : response * work(OFFSET + k, j);
      Real right = below.sides[k] + lower_by_flow * flow_change.sides[k] - flux;
      if (k == 0) right += residual + carried * rise;
      if (j == 0) stress.sides[k] = -right;
      Real offset = work(OFFSET + k, j) = right * inverse;
      flow_change.sides[k] += flow_slope * offset;
      below.sides[k] = own * offset + upper_by_flow * flow_change.sides[k] + flux;
    }
    if (j == 0) stress.next = -upper;
    below.sides[0] += carried * rise;
    flow_change.next = flow_slope * factor;
    below.next = carried + by_rise + by_mean + (own + upper_by_flow * flow_slope) * factor;
  }
  return stress;
}

// 1 inside the layer and 0 outside, with its slope by the deficit. The step at a deficit of 1 % is
// spread over a few cells, evenly in the deficit's root: a mixing-length profile ends in a
// parabola, so the integral of this is the 99 % thickness, with no trace of the nodes.
INLINE Sloped inside_layer(Real deficit, Real sharpness) {
  if (!any(deficit < 0.041)) return {1.0, 0.0};
  Real root = square_root(maximum(deficit, 1e-12));
  Real t = clamp(0.5 + (root - 0.1) * sharpness, 0.0, 1.0);
  return {square(t) * (3.0 - 2.0 * t), 3.0 * sharpness * t * (1.0 - t) / root};
}

// Solves change = rows[0] + rows[1...] change for the relative changes of the layer's scalars.
INLINE void solve_borders(Form (&rows)[SIDES], Real (&change)[SIDES]) {
  UNROLL for (int i = 1; i < SIDES; ++i) {
    Real inverse = 1.0 / maximum(1.0 - rows[i].sides[i], LEAST_PIVOT);
    UNROLL for (int k = 0; k < SIDES; ++k) rows[i].sides[k] *= k == i ? Real(0.0) : inverse;
    UNROLL for (int other = 1; other < SIDES; ++other) {
      if (other == i) continue;
      Real weight = rows[other].sides[i];
      rows[other].sides[i] = 0.0;
      UNROLL for (int k = 0; k < SIDES; ++k) rows[other].sides[k] += weight * rows[i].sides[k];
    }
  }
  UNROLL for (int i = 1; i < SIDES; ++i) change[i] = rows[i].sides[0];
}

// Corrects the lanes in `open`, by half if `damped`, and returns the size of the whole correction.
ROUTINE Real correct_momentum(const Batch& batch, Scratch work, const Station& at,
                              const ElementLaws& laws, Layer& layer, Mask open, bool damped) {
  linearise_faces(batch, work, at, layer);
  Real form_drag = MODEL == ELEMENTS ? linearise_drag(work, at, laws) : 0.0;
  Form stress = eliminate_momentum(work, at), above, edge, displacement;
  stress.sides[0] += form_drag;
  Real deficit = 1.0 - work(VELOCITY, 0), inverse_deficit = 1.0 / deficit, by_centre = 0.0;
  for (int j = at.last - 1; j >= 0; --j) {
    Real local_deficit = 1.0 - work(VELOCITY, j), volume = work(VOLUME, j), edge_slope = 0.0;
    // The layer is never taken to be thinner than the elements that stand in it.
    if (j >= at.crest_node) {
      Sloped inside = inside_layer(local_deficit * inverse_deficit, at.edge_sharpness);
      Real width = j == at.crest_node ? volume - at.canopy.crest_volume : volume;
      edge.next += width * inside.value;
      edge_slope = width * inside.slope * inverse_deficit;
      by_centre += edge_slope * local_deficit;
    }
    if (DISPLACEMENT_COUNTS) displacement.next += volume * local_deficit;
    UNROLL for (int k = 0; k < SIDES; ++k) {
      above.sides[k] = work(OFFSET + k, j) = work(FACTOR, j) * above.sides[k] + work(OFFSET + k, j);
      edge.sides[k] -= edge_slope * above.sides[k];
      if (MODEL == ELEMENTS && j > 0 && j <= at.crest_node)
        stress.sides[k] += work(DRAG_SLOPE, j) * above.sides[k];
      if (DISPLACEMENT_COUNTS) displacement.sides[k] -= volume * above.sides[k];
    }
  }

  Form rows[SIDES];
  edge.sides[0] += at.canopy.top + edge.next;
  displacement.sides[0] += displacement.next;
  UNROLL for (int k = 0; k < SIDES; ++k) {
    Real total = stress.sides[k] + stress.next * work(OFFSET + k, 1), now = Scalar(k == 0);
    rows[1].sides[k] = select(at.wake, 0.0, 0.5 * (total / square(layer.friction) - now));
    if constexpr (GENERAL) edge.sides[k] += by_centre * inverse_deficit * above.sides[k];
    rows[2].sides[k] = (at.own_edge * edge.sides[k] + now * at.given_edge) / layer.thickness - now;
    if (DISPLACEMENT_COUNTS)
      rows[SIDES - 1].sides[k] = displacement.sides[k] / layer.displacement - now;
  }
  Real change[SIDES], size = 0.0;
  solve_borders(rows, change);
  Real share = damped ? 0.5 : 1.0;
  assign(open, layer.friction,
         layer.friction * square_root(1.0 + 2.0 * share *
                                                clamp(change[1], -LARGEST_SCALAR_CHANGE,
                                                      DISPLACEMENT_COUNTS ? LARGEST_SCALAR_CHANGE
                                                                          : LARGEST_STRESS_RISE)));
  UNROLL for (int k = 1; k < SIDES; ++k) {
    size += absolute(change[k]);
    change[k] = clamp(change[k], -LARGEST_SCALAR_CHANGE, LARGEST_SCALAR_CHANGE);
  }
  assign(open, layer.thickness, layer.thickness * (1.0 + share * change[2]));
  if (DISPLACEMENT_COUNTS)
    assign(open, layer.displacement, layer.displacement * (1.0 + share * change[SIDES - 1]));

  // In a hot layer, a small overshoot of the edge velocity would leave the gas no temperature.
  Real heating = (absolute(at.gas.wall_excess) + 2.0 * at.gas.kinetic) * at.gas.inverse_temperature;
  Real largest = 0.0, overshoot = LARGEST_VELOCITY_CHANGE / (1.0 + heating);
  for (int j = 0; j < at.last; ++j) {
    Real step = work(OFFSET, j);
    UNROLL for (int k = 1; k < SIDES; ++k) step += change[k] * work(OFFSET + k, j);
    step = select(open, clamp(step, -LARGEST_VELOCITY_CHANGE, LARGEST_VELOCITY_CHANGE), 0.0);
    largest = maximum(absolute(step), largest);
    step *= share;
    if constexpr (GAS) step = minimum(step, 0.6 * positive(1.0 - work(VELOCITY, j)) + overshoot);
    if constexpr (GAS && GENERAL) {  // a hot wake's slow core would swing about its solution
      Real speed = absolute(work(VELOCITY, j));
      assign(at.wake, step, clamp(step, -0.4 * speed - 1e-3, 0.6 * speed + 0.05));
    }
    work(VELOCITY, j) += step;
    if constexpr (GAS) work(EXCESS, j) -= at.gas.wall_excess * step;
  }
  return size + largest / absolute(deficit);
}
