// The two stations behind the current one: starting, remapping, extrapolating and advancing them.
#pragma once

// The integrals across an accepted station.
struct Integrals {
  Real momentum = 0.0, displacement = 0.0, energy = 0.0, dissipation = 0.0;
  Real heat_reach = 0.0;  // the height of the centroid of the excess temperature
};

// Height less the volume of the elements below it. A streamline keeps this across a step.
INLINE Real open_height(Scratch work, const Station& at, int node) {
  Real height = node_height(work, node, at.crest_node, at.canopy.top, at.last);
  if constexpr (MODEL != ELEMENTS) return height;
  return height - work(BLOCKED_BELOW, node < at.crest_node ? node : at.crest_node);
}

// The arrays that are read before they are first written.
INLINE void clear_history(Scratch work, int nodes) {
  constexpr int ARRAYS[] = {VELOCITY_1, VELOCITY_2, EXCESS, EXCESS_1,     EXCESS_2,
                            MASS,       MASS_1,     MASS_2, OPEN_HEIGHT_1};
  for (int j = 0; j < nodes; ++j) UNROLL for (int array : ARRAYS) work(array, j) = 0.0;
  for (int j = 0; TRANSPORTED && j < nodes; ++j) work(WORKING_1, j) = work(WORKING_2, j) = 0.0;
}

// A laminar-like first guess, for the similarity solution at the first station.
ROUTINE void guess_profile(Scratch work, const Station& at, Real thickness, Mask where) {
  Real wall = at.gas.wall_excess;
  for (int j = 0; j <= at.last; ++j) {
    Real z = node_height(work, j, at.crest_node, at.canopy.top, at.last) / thickness;
    Real deficit = j == at.last ? 0.0 : exponential(-z * (1.6 + 3.0 * z));
    assign(where, work(VELOCITY_1, j), 1.0 - deficit);
    assign(where, work(EXCESS_1, j), wall * deficit);
  }
}

INLINE void load_profile(const Batch& batch, Scratch work, int last) {
  for (int j = 0; j <= last; ++j) {
    work(OPEN_HEIGHT_1, j) = batch.number(START_PROFILE, 3 * j);
    work(VELOCITY_1, j) = batch.number(START_PROFILE, 3 * j + 1);
    work(EXCESS_1, j) = batch.number(START_PROFILE, 3 * j + 2);
  }
}

// Moves the last station onto the current grid, along streamlines, where the wall changes.
ROUTINE void remap_profile(Scratch work, const Station& at, Mask where) {
  Real below = 0.0;
  for (int j = 0; j <= at.last; ++j) {
    Real height = work(FACTOR, j) = open_height(work, at, j);
    for (;;) {
      Mask past = where & (below < Scalar(at.last - 1)) &
                  (work.gather(OPEN_HEIGHT_1, below + 1.0) < height);
      if (!any(past)) break;
      assign(past, below, below + 1.0);
    }
    Real low = work.gather(OPEN_HEIGHT_1, below), high = work.gather(OPEN_HEIGHT_1, below + 1.0);
    Real share = clamp((height - low) / (high - low), 0.0, 1.0);
    auto blend = [&](int array) {
      Real value = work.gather(array, below);
      return value + share * (work.gather(array, below + 1.0) - value);
    };
    work(VELOCITY, j) = j == at.last ? 1.0 : blend(VELOCITY_1);
    work(EXCESS, j) = j == at.last ? 0.0 : blend(EXCESS_1);
  }
  for (int j = 0; j <= at.last; ++j) {
    assign(where, work(OPEN_HEIGHT_1, j), work(FACTOR, j));
    assign(where, work(VELOCITY_1, j), work(VELOCITY, j));
    assign(where, work(EXCESS_1, j), work(EXCESS, j));
    if (j == at.last) break;
    assign(where, work(MASS_1, j),
           at.at_node(work, j).density * positive(work(VELOCITY, j)) * work(VOLUME, j));
  }
}

// Where drag or pressure stops the flow within a few steps, BDF2 would overshoot and reverse it. So
// the far station's terms, whose sign is the opposite, may cancel only these shares of the near's.
constexpr Scalar FAR_MASS_SHARE = 0.8, FAR_MOMENTUM_SHARE = 0.9;

// Extrapolates the profiles by `lead` of the last step, and sums the past's share of d/dx.
INLINE void predict_profile(Scratch work, const Station& at, Real lead) {
  SWEEP for (int j = 0; j < at.last; ++j) {
    Real velocity = work(VELOCITY_1, j), earlier = work(VELOCITY_2, j), excess = work(EXCESS_1, j);
    Real near = at.weights[1] * work(MASS_1, j), far = at.weights[2] * work(MASS_2, j);
    Real guess = velocity + lead * (velocity - earlier);
    far = minimum(far, -FAR_MASS_SHARE * near);
    earlier = minimum(earlier, -FAR_MOMENTUM_SHARE * near * positive(velocity) / (far + TINY));
    work(VELOCITY, j) = maximum(guess, velocity - 0.5 * absolute(velocity));
    if constexpr (GAS) work(EXCESS, j) = excess + lead * (excess - work(EXCESS_2, j));
    work(PAST_MASS, j) = near + far;

    work(PAST_MOMENTUM, j) = near * velocity + far * earlier;
    work(PAST_ENERGY, j) = near * excess + far * work(EXCESS_2, j);
    if constexpr (TRANSPORTED)
      work(PAST_WORKING, j) = minimum(near * work(WORKING_1, j) + far * work(WORKING_2, j), 0.0);
  }
  work(VELOCITY, at.last) = 1.0;
  work(EXCESS, at.last) = 0.0;
  if constexpr (TRANSPORTED) predict_working(work, at, lead);
}

// A gas's is kept from the energy sweep, with the density that it had there.
INLINE Real solved_mass(Scratch work, const Station& at, int node) {
  return GAS ? work(MASS, node) : at.mass(work, node, 1.0);
}

// 1983 report, eqs. B-6, B-7, B-15 and B-19.
INLINE Integrals integrate_profile(Scratch work, const Station& at) {
  Integrals sums;
  Real heat = TINY;
  SWEEP for (int j = 0; j < at.last; ++j) {
    Real velocity = work(VELOCITY, j), mass = solved_mass(work, at, j),
         deficit = mass * (1.0 - velocity);
    sums.momentum += deficit;
    sums.dissipation += deficit * (1.0 + velocity);
    sums.displacement += work(VOLUME, j) - mass;
    sums.energy += mass * work(EXCESS, j);
    if constexpr (GENERAL) {
      Real size = mass * absolute(work(EXCESS, j));
      heat += size;
      sums.heat_reach += size * work(FACE_HEIGHT, j);
    }
  }
  sums.heat_reach = sums.heat_reach / heat;
  return sums;
}

INLINE void advance_profile(Scratch work, const Station& at, Mask where, bool keep_heights) {
  if (!any(where)) return;
  SWEEP for (int j = 0; j < at.last; ++j) {
    auto shift = [&](Real now, int last, int earlier) {
      assign(where, work(earlier, j), work(last, j));
      assign(where, work(last, j), now);
    };
    shift(solved_mass(work, at, j), MASS_1, MASS_2);
    shift(work(VELOCITY, j), VELOCITY_1, VELOCITY_2);
    shift(work(EXCESS, j), EXCESS_1, EXCESS_2);
    if constexpr (TRANSPORTED) shift(work(WORKING, j), WORKING_1, WORKING_2);
  }
  if (keep_heights)
    for (int j = 0; j <= at.last; ++j)
      assign(where, work(OPEN_HEIGHT_1, j), open_height(work, at, j));
}
