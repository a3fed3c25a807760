// Newton's iteration at one station.
#pragma once

struct Newton {
  // Many iterations are needed only from a poor guess, or where the eddy viscosity follows the
  // velocity itself. Elsewhere a shorter step is the cheaper cure.
  static constexpr int MOST_ITERATIONS = 20, MOST_FROM_A_GOOD_GUESS = 10;
  // Kinks in the closures can make it swing about the solution. From here on, every second
  // correction is halved.
  static constexpr int UNDAMPED_ITERATIONS = 4;
  // A gas's temperature and a transported viscosity lag the velocity, so their corrections shrink
  // only linearly.
  static constexpr Scalar TEMPERATURE_WEIGHT = 3, TRANSPORT_WEIGHT = 1.5;

  // The error left is about the square of the tolerance. Where only a share of it lasts, the
  // tolerance is loosened to match, up to this.
  static constexpr Scalar LOOSEST = 0.02;

  Real iterations = 0.0;  // in all, as a measure of the case's cost

  // Iterates the running lanes, and returns those that converged. In a hot gas what is left adds up
  // from step to step, so it counts by `crowding`: the steps in one of a plate's.
  INLINE Mask converge(const Batch& batch, Scratch work, Station& at, const ElementLaws& laws,
                       Layer& layer, WallState& wall, Mask running, Mask poor_guess, Real lasting,
                       Real crowding) {
    Mask open = running, patient = poor_guess | Mask(Law::FOLLOWS_VELOCITY);
    Real tolerance = minimum(batch.number(TOLERANCE) / square_root(lasting), LOOSEST), size = 0.0;
    if constexpr (GAS) {
      Real hot = at.gas.heating() / (1.0 + at.gas.heating());
      tolerance = tolerance / (1.0 + hot * (square_root(crowding) - 1.0));
    }
    if constexpr (TRANSPORTED) set_eddy_viscosity(work, at), patient = true;
    for (int iteration = 0; iteration < MOST_ITERATIONS && any(open); ++iteration) {
      bool damped = iteration >= UNDAMPED_ITERATIONS && iteration % 2 == 0;
      Real change = 0.0;
      if constexpr (TRANSPORTED)
        change = TRANSPORT_WEIGHT * correct_working(work, at, layer, open, damped);
      change += correct_momentum(batch, work, at, laws, layer, open, damped);
      if constexpr (GAS)
        change +=
            TEMPERATURE_WEIGHT * solve_energy(batch, work, at, laws, layer, open, damped, wall);
      assign(open, size, change);
      assign(open, iterations, iterations + 1.0);
      open = open & (size >= tolerance) & (patient | Mask(iteration + 1 < MOST_FROM_A_GOOD_GUESS));
    }
    if constexpr (!GAS) solve_energy(batch, work, at, laws, layer, running, false, wall);
    return running & (size < tolerance) & finite(wall.heat_flux + wall.excess);
  }
};
