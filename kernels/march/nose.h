// The first station: a similarity solution for Ue ~ x^m, so close to the nose that its error dies
// out, and estimates of it from which Newton's method starts.
#pragma once

struct Nose {
  // Its x over the length, in units of the step's tolerance. The error that it leaves is a shift of
  // the origin by less than that x.
  static constexpr Scalar FIRST_STATION = 0.02;
  static constexpr Scalar LARGEST_REYNOLDS = 400;  // the first guess is laminar
  // Below this m the similarity solution nears separation.
  static constexpr Scalar LEAST_EXPONENT = -0.05, LARGEST_EXPONENT = 4;

  bool measured;  // the march starts from a given profile instead
  Real x, exponent = 0.0;
  Real growth = 0.5;   // d ln (mass flow in the layer) / d ln x
  Real pointed = 0.0;  // 1 where the radius grows from zero
  Real friction, thickness, wall_excess;

  INLINE Nose(const Batch& batch, const Stepper& stepper)
      : measured(GENERAL && batch.option(MEASURED_START)),
        x(FIRST_STATION * stepper.tolerance * (stepper.length - stepper.start)) {
    if (measured) {
      x *= 5.0;
      friction = batch.number(START_FRICTION), thickness = batch.number(START_THICKNESS);
      wall_excess = batch.number(START_EXCESS);
      return;
    }
    // It lies well inside the tables' first piece.
    if (GENERAL) x = clamp(0.1 * stepper.plate_stride * batch.number(FIRST_KNOT), 1e-3 * x, x);
    x = x / square_root(1.0 + square(x / (LARGEST_REYNOLDS * Edge(batch, x).viscosity)));
    Edge edge(batch, x);
    if constexpr (GENERAL) {
      auto power = [&](int field) {
        return logarithm(sample(batch, field, x) / sample(batch, field, 0.5 * x)) *
               1.442695040888963;
      };
      exponent = clamp(power(EDGE_VELOCITY), LEAST_EXPONENT, LARGEST_EXPONENT);
      Real spreading = positive(power(RADIUS));
      growth = 0.5 * (1.0 + exponent) + spreading;
      pointed = minimum(spreading, 1.0);
    }
    // These fit the Falkner-Skan solutions, and a laminar wall's recovery, to a few per cent.
    thickness = 5.0 * square_root(edge.viscosity * x / (2.0 * growth + 2.3 * exponent));
    friction = square_root((1.65 + 1.3 * exponent) * edge.viscosity / thickness);
    wall_excess = batch.option(WALL_FLUX) ? -0.12 * edge.kinetic : sample(batch, WALL, x);
    if (GENERAL && batch.option(WALL_BALANCE)) wall_excess = -0.12 * edge.kinetic;
    if constexpr (GAS)
      thickness *= square_root((batch.number(TOTAL_TEMPERATURE) + wall_excess) / edge.temperature);
  }
};
