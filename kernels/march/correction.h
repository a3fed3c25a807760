// Finishing a Newton step on the momentum equation. The layer's scalars obey
//
//     u_tau^2 = wall stress + form drag,   thickness = integral of inside_layer dy,
//
// and, for Han's model, displacement = sum of V (1 - u). Substituting inwards gives these as linear
// forms in their own changes, which are solved first, and then the velocities follow.
#pragma once

// Far from the solution, Newton's steps are cut to these. A linear stress may rise faster, as it
// must behind a step to a rough wall.
constexpr Scalar LARGEST_VELOCITY_CHANGE = 0.25, LARGEST_SCALAR_CHANGE = 0.3;
constexpr Scalar LARGEST_STRESS_RISE = 1.5;
constexpr Scalar LEAST_PIVOT = 0.1;  // of the scalars' equations

// 1 inside the layer and 0 outside, with its slope by the deficit. The step at a deficit of 1 % is
// spread over a few cells, evenly in the deficit's root: a mixing-length profile ends in a
// parabola, so the integral of this is the 99 % thickness, with no trace of the nodes. A laminar
// one ends in a tail, for which the step's `centre` moves inwards.
INLINE Sloped inside_layer(Real deficit, Real sharpness, Real centre) {
  if (!any(deficit < 0.045)) return {1.0, 0.0};
  Real root = square_root(maximum(deficit, 1e-12));
  Real t = clamp(0.5 + (root - centre) * sharpness, 0.0, 1.0);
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
  Form stress = eliminate_momentum(batch, work, at, laws, layer), above, edge, displacement;
  Real deficit = 1.0 - work(VELOCITY, 0), inverse_deficit = 1.0 / deficit, by_centre = 0.0;
  Real centre = GENERAL ? 0.1 + at.laminar_tail() * TAIL_BIAS / square(at.edge_sharpness) : 0.1;
  SWEEP for (int j = at.last - 1; j >= 0; --j) {
    Real local_deficit = 1.0 - work(VELOCITY, j), volume = work(VOLUME, j), edge_slope = 0.0;
    // The layer is never taken to be thinner than the elements that stand in it.
    if (j >= at.crest_node) {
      Sloped inside = inside_layer(local_deficit * inverse_deficit, at.edge_sharpness, centre);
      Real width = j == at.crest_node ? volume - at.canopy.crest_volume : volume;
      edge.next += width * inside.value;
      edge_slope = width * inside.slope * inverse_deficit;
      by_centre += edge_slope * local_deficit;
    }
    if (DISPLACEMENT_COUNTS) displacement.next += volume * local_deficit;
    UNROLL for (int k = 0; k < SIDES; ++k) {
      if (j == 0) stress.sides[k] += stress.next * above.sides[k];
      above.sides[k] = work(FACTOR, j) * above.sides[k] + work(OFFSET + k, j);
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
    Real total = stress.sides[k], now = Scalar(k == 0);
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
  Real largest = 0.0, overshoot = LARGEST_VELOCITY_CHANGE / (1.0 + at.gas.heating());
  Real step_above = 0.0;
  SWEEP for (int j = at.last - 1; j >= 0; --j) {
    Real step = work(OFFSET, j);
    UNROLL for (int k = 1; k < SIDES; ++k) step += change[k] * work(OFFSET + k, j);
    step = step_above = step + work(FACTOR, j) * step_above;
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
