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

// A linear form in the next node's correction and the right-hand sides.
struct Form {
  Real next = 0.0, sides[SIDES];
  INLINE Form() { UNROLL for (int k = 0; k < SIDES; ++k) sides[k] = 0.0; }
};

// A face's conductance, and the derivatives of the stress through it.
struct FaceTerms {
  Real by_shear, by_mean, sides[SIDES];  // sides[0] is the conductance

  INLINE FaceTerms(Scratch work, const Station& at, const Law& law, const Layer& layer, int j) {
    Face face(work, at, law, layer, j);
    Real flux = face.area * face.rise;
    by_shear = face.area * face.outer.eddy.by_shear;
    by_mean = Law::FOLLOWS_VELOCITY ? 0.5 * flux * face.by_velocity() : 0.0;
    sides[0] = face.viscous_conductance();
    UNROLL for (int k = 1; k < SIDES; ++k) sides[k] = flux * face.outer.eddy.by[k];
  }

  // Between two sweeps they wait where the elimination will write.
  INLINE void store(Scratch work, int j) const {
    work(FACTOR, j) = by_shear;
    if (Law::FOLLOWS_VELOCITY) work(FLUX_BY_VELOCITY, j) = by_mean;
    UNROLL for (int k = 0; k < SIDES; ++k) work(OFFSET + k, j) = sides[k];
  }
  INLINE FaceTerms(Scratch work, int j)
      : by_shear(work(FACTOR, j)),
        by_mean(Law::FOLLOWS_VELOCITY ? work(FLUX_BY_VELOCITY, j) : 0.0) {
    UNROLL for (int k = 0; k < SIDES; ++k) sides[k] = work(OFFSET + k, j);
  }
};

// A node's form drag, and its derivative by the velocity.
INLINE Sloped form_drag(Scratch work, const Station& at, const ElementLaws& laws,
                        Real inverse_viscosity, int j) {
  Properties local = at.at_node(work, j);
  Real velocity = work(VELOCITY, j), speed = local.density * absolute(velocity);
  Real reynolds = log_reynolds(work, j, speed * inverse_viscosity * local.inverse_viscosity);
  Sloped drag = laws.drag.coefficient(reynolds);
  Real resistance = 0.5 * work(FRONTAL, j) * drag.value * speed;
  Real slope = resistance * (2.0 + drag.slope);
  return {resistance * velocity, GAS ? slope - resistance * velocity * local.warming : slope};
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

// No march can cross reversed flow. So as the wall stress in a laminar bubble falls, a share of the
// rise in pressure acts as m u (u - 1) instead. That takes the same momentum from the shear layer,
// and spares the wall. Returns that part of Ue' / Ue, and its slope by ln u_tau.
INLINE Sloped lifted_acceleration(const Station& at, const Layer& layer) {
  Real left = square(square(layer.friction) / at.parting_stress);
  return {at.liftable * positive(1.0 - left), select(left < 1.0, -4.0 * left * at.liftable, 0.0)};
}

// Sweeps outwards. Returns the viscous wall stress, as a form in node 1, plus the form drag.
INLINE Form eliminate_momentum(const Batch& batch, Scratch work, const Station& at,
                               const ElementLaws& laws, const Layer& layer) {
  Law law(batch, at.wall_state(layer.friction));
  Real flow = at.blowing, total_drag = 0.0, inverse_viscosity = 1.0 / at.viscosity;
  if constexpr (!FUSED) {
    for (int j = 0; j < at.last; ++j) FaceTerms(work, at, law, layer, j).store(work, j);
    for (int j = 1; MODEL == ELEMENTS && j <= at.crest_node; ++j) {
      Sloped drag = form_drag(work, at, laws, inverse_viscosity, j);
      work(DRAG, j) = drag.value, work(DRAG_SLOPE, j) = drag.slope;
    }
  }
  Form below, flow_change, stress;
  bool in_bubble = GENERAL && any(at.liftable < 0.0);
  Sloped lifted = in_bubble ? lifted_acceleration(at, layer) : Sloped{0.0, 0.0};
  SWEEP for (int j = 0; j < at.last; ++j) {
    FaceTerms face = FUSED ? FaceTerms(work, at, law, layer, j) : FaceTerms(work, j);
    Real rise = work(VELOCITY, j + 1) - work(VELOCITY, j);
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
    Real by_friction = 0.0;
    if (in_bubble) {
      Real shape = BUBBLE_FORCE * (velocity - 1.0) - 1.0,
           moved = mass * velocity * shape + work(VOLUME, j);
      residual += lifted.value * moved, by_friction = lifted.slope * moved;
      diagonal +=
          lifted.value * ((mass + mass_slope * velocity) * shape + BUBBLE_FORCE * mass * velocity);
    }
    if (j > 0 && j <= at.crest_node + SLOW_NODES) {
      Real inertia = missing_inertia(work, at, j, local.density);
      residual += inertia * (velocity - work(VELOCITY_1, j)), diagonal += inertia;
    }
    if (MODEL == ELEMENTS && j > 0 && j <= at.crest_node) {
      Sloped drag = FUSED ? form_drag(work, at, laws, inverse_viscosity, j)
                          : Sloped{work(DRAG, j), work(DRAG_SLOPE, j)};
      if constexpr (FUSED) work(DRAG_SLOPE, j) = drag.slope;
      residual += drag.value, diagonal += drag.slope, total_drag += drag.value;
    }

    flow -= at.weights[0] * mass + past;
    Real flow_slope = flow_change.next - at.weights[0] * mass_slope;
    Sloped conductance = upwinded(face.sides[0], flow);
    Real eased = conductance.slope, response = 1.0 - eased;
    Real by_flow = rise * eased * (0.75 - 0.25 * eased);
    by_flow = select(flow < 0.0, -by_flow, by_flow);
    Real by_rise = conductance.value + response * face.by_shear;
    Real by_mean = Law::FOLLOWS_VELOCITY ? response * face.by_mean : 0.0;
    Real carried = 0.5 * flow, lower_by_flow = 0.5 * rise - by_flow;
    Real upper_by_flow = 0.5 * rise + by_flow;

    diagonal += by_rise - carried - by_mean + lower_by_flow * flow_slope + below.next;
    Real upper = carried - by_rise - by_mean, inverse = -1.0 / diagonal;
    if (j == 0) inverse = GENERAL ? select(at.wake, inverse, 0.0) : 0.0;
    Real factor = work(FACTOR, j) = upper * inverse, own = by_mean - carried - by_rise;
    UNROLL for (int k = 0; k < SIDES; ++k) {
      Real flux = k == 0 ? rise * conductance.value : response * face.sides[k];
      Real right = below.sides[k] + lower_by_flow * flow_change.sides[k] - flux;
      if (k == 0) right += residual + carried * rise;
      if (k == 1 && in_bubble) right += by_friction;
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
  stress.sides[0] += total_drag;
  return stress;
}
