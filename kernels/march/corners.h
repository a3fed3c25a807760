// How long a step the tables ahead allow, so that no corner or narrow bump falls between stations.
#pragma once

// At a knot whose slope changes by c times the table's value, a step h misses
//
//     c h (corner_gain + h / (2 spacing))
//
// of the result: the corner itself, and as many like it as the step spans. The step that meets the
// tolerance there may be exceeded by the distance to that knot, so only steps near it are short.
ROUTINE Real step_for_table(const Table& table, Real x, Real step, Real tolerance, Real corner_gain,
                            Mask where) {
  if (table.kind != KIND_LINEAR) corner_gain = 0.0;
  Real index = table.piece(x);
  Table::Point behind = table.point(index - 1.0), knot = table.point(index);
  while (any(where)) {
    Table::Point ahead = table.point(index + 1.0);
    Table::Chord before = Table::chord(behind, knot), after = Table::chord(knot, ahead);
    Real size =
        maximum(maximum(absolute(behind.value), absolute(ahead.value)), absolute(knot.value));
    Real change = absolute(after.slope - before.slope) / (tolerance * size + TINY);
    Real linear = change * corner_gain, quadratic = change / (before.width + after.width);
    Real allowed = 2.0 / (linear + square_root(square(linear) + 4.0 * quadratic) + 1e-12);
    Real distance = absolute(knot.x - x);
    assign(where & (before.width > 0.0) & (after.width > 0.0), step,
           minimum(distance + square(allowed) / (allowed + positive(knot.x - x)), step));
    behind = knot, knot = ahead, index += 1.0;
    where = where & (index < Scalar(table.points - 1)) & (knot.x - x < step);
  }
  return step;
}

// The next knot to put a station on, or HUGE_NUMBER. Results would otherwise ripple as the stations
// slide across the knots. Knots much closer together than the step are averaged over instead.
ROUTINE Real knot_to_land_on(const Table& table, Real x, Real step) {
  constexpr Scalar LEAST_SPACING = 0.4;  // of the step
  Real index = table.piece(Stepper::beyond(x)) + 1.0, knot = table.point(index).x;
  Real spacing = minimum(knot - table.point(index - 1.0).x, table.point(index + 1.0).x - knot);
  return select(spacing > LEAST_SPACING * step, knot, HUGE_NUMBER);
}

// The next step, shortened for every table that varies. Also aims the stepper at the next knot.
INLINE Real step_for_tables(const Batch& batch, Stepper& stepper, const Station& at,
                            const Layer& layer, Real wall_share, Mask where) {
  // A chord misses a corner by c h / 8 on average.
  constexpr Scalar CORNER = 0.125;
  // A change in Ue moves the fluid at speed u by (Ue / u)^2 times as much, and the stress by twice
  // that. Within a step, the wall is felt up to u^3 = u_tau^4 h / nu, or to about Ue / 2.
  Real reach = square(square(layer.friction)) * stepper.step / at.viscosity;
  Real stress_gain = 8.0 + 2.0 * exponential(logarithm(reach) * (-2.0 / 3));
  Real step = stepper.step, tolerance = stepper.tolerance / stepper.progress();
  Real knot = HUGE_NUMBER;
  constexpr int FIELDS[] = {EDGE_VELOCITY, RADIUS,   BLOWING, WALL, ELEMENT_CONDUCTANCE,
                            HEIGHT,        DIAMETER, PITCH,   SPAN, APEX};
  for (int field : FIELDS) {
    Table table(batch, field);
    if (table.points < 3 || table.kind == KIND_STEPS) continue;
    Real gain =
        CORNER * wall_share * (field == EDGE_VELOCITY ? stress_gain : square_root(stress_gain));
    step = step_for_table(table, stepper.position(), step, tolerance, gain, where);
    knot = minimum(
        knot_to_land_on(table, stepper.position(), step / square_root(stepper.progress())), knot);
  }
  assign(where, stepper.next_knot, knot);
  return step;
}
