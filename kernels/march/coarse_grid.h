// The error of the grid across the layer, from an embedded pair: each accepted station is solved
// again on every second node. The scheme is of second order, so the two differ by three times the
// finer one's error, as it has accumulated along the wall.
//
// The coarse solution follows the fine one's increments, so one Newton step keeps it converged.
#pragma once

// By Richardson's rule, the shares by which the fine grid's values are too large.
struct GridBias {
  Real stress = 0.0, momentum = 0.0, shape = 0.0;
};

struct CoarseGrid {
  // It starts from the fine solution at this share of the way to where the accuracy is promised:
  // sooner where a gradient or transition may amplify early errors, and sooner by this many heights
  // of the elements, which the layer takes to emerge from them.
  static constexpr Scalar BEGINS = GENERAL || GAS ? 0.1 : 0.3, EMERGENCE = 20;
  // A predicted onset is corrected by it, and theta's error takes two decades of x to build up.
  static constexpr Scalar BEGINS_FOR_ONSET = 0.01;
  // The edge of a mixing-length layer is a front, which half the nodes misplace by far more than
  // second order says. So the coarse thickness takes only this share of its own edge: none where
  // the edge always lies at the same node, and some where it may lie among elements. Han's has no
  // front.
  static constexpr Scalar OWN_EDGE = DISPLACEMENT_COUNTS ? 1 : MODEL == ELEMENTS ? 0.25 : 0;
  // Where the heat flux is a difference of two terms, their errors can cancel between the grids.
  // Its estimate is then raised, by up to this factor.
  static constexpr Scalar THERMAL_CAUTION = 2;
  // In u_tau and thickness. Further apart, one Newton step is too little: it starts afresh.
  static constexpr Scalar FURTHEST = 0.2;

  Scratch work;
  Canopy canopy;
  Layer ratio = {1.0, 1.0, 1.0};  // of its scalars to the fine grid's
  Mask following = false;
  GridBias bias;

  INLINE static Mask due(const Batch& batch, const Stepper& stepper, const Nose& nose,
                         const Station& at, Real x) {
    Mask has_history = (stepper.taken > 1.5) | (stepper.origin > 0.0);
    Scalar begins = GENERAL && batch.option(PREDICT_ONSET) ? BEGINS_FOR_ONSET : BEGINS;
    Mask reached = x + EMERGENCE * at.canopy.crest > begins * CLEAR_OF_NOSE * stepper.length;
    return Mask(nose.measured) | (has_history & reached);
  }

  // The fine node at a coarse one.
  INLINE static int twin(const Station& fine, int node) {
    return 2 * node < fine.last ? 2 * node : fine.last;
  }

  INLINE static Station station(const Station& fine) {
    Station at = fine;
    at.crest_node = fine.crest_node / 2, at.last = (fine.last + 1) / 2;
    at.edge_sharpness = maximum(0.7071067811865476 * fine.edge_sharpness, LEAST_EDGE_SHARPNESS);
    return at;
  }

  // The sizes of conduction and of viscous heating, over their difference. Han's heat crosses a
  // sublayer of its own, and always has two errors.
  INLINE static Real thermal_caution(const Station& at, const WallState& wall) {
    constexpr Scalar RECOVERY = 0.9;
    Real driving = wall.excess + at.gas.kinetic, heating = RECOVERY * at.gas.kinetic;
    Real ratio = (absolute(driving) + heating) / (absolute(driving - heating) + TINY);
    return MODEL == HAN ? THERMAL_CAUTION : minimum(ratio, THERMAL_CAUTION);
  }

  // Copies the fine grid's two past stations.
  ROUTINE void begin(Scratch fine_work, const Station& fine, int last, Mask where) const {
    for (int j = 0; j <= last; ++j) {
      int node = twin(fine, j);
      auto copy = [&](int array) { assign(where, work(array, j), fine_work(array, node)); };
      auto gather = [&](int array) {
        Real below = j > 0 ? fine_work(array, 2 * j - 1) : 0.0;
        Real mass = fine_work(array, node) + 0.5 * (below + fine_work(array, 2 * j + 1));
        // The wall's node is at rest, so the next takes all of the cell between them.
        if (j <= 1) mass += select(fine.wake, 0.0, (j ? 0.5 : -0.5) * fine_work(array, 1));
        assign(where, work(array, j), mass);
      };
      copy(VELOCITY_1), copy(VELOCITY_2), copy(EXCESS_1), copy(EXCESS_2), copy(OPEN_HEIGHT_1);
      if constexpr (TRANSPORTED) copy(WORKING_1), copy(WORKING_2);
      if (j < last) gather(MASS_1), gather(MASS_2);
    }
  }

  // Returns the fine grid's relative error in the lanes that follow. `fresh` lanes have a new wall.
  INLINE Real follow(const Batch& batch, Scratch fine_work, const Station& fine,
                     const ElementLaws& laws, const Layer& fine_layer, const WallState& fine_wall,
                     const Integrals& fine_sums, Real thermal_scale, Real x, Mask fresh,
                     Mask where) {
    Station at = station(fine);
    // In a fast gas the edge also bounds a steep rise in density, and counts in full.
    at.own_edge =
        GAS ? minimum(OWN_EDGE + at.gas.kinetic * at.gas.inverse_temperature, 1.0) : OWN_EDGE,
    at.given_edge = (1.0 - at.own_edge) * fine_layer.thickness;
    if (MODEL == ELEMENTS && (any(where & !following) || (GENERAL && batch.option(REGRID))))
      canopy = lay_station_canopy(batch, work, at, laws, x, fine.canopy.top);
    at.canopy = canopy;
    lay_outer_grid(batch, work, fine, at.canopy.crest_volume, 2);
    if (GENERAL && any(fresh & following & where))
      remap_profile(work, at, fresh & following & where);
    if (any(where & !following)) begin(fine_work, fine, at.last, where & !following);
    predict_profile(work, at, 0.0);
    for (int j = 0; j < at.last; ++j) {
      work(VELOCITY, j) += fine_work(VELOCITY, 2 * j) - fine_work(VELOCITY_1, 2 * j);
      if (GAS) work(EXCESS, j) += fine_work(EXCESS, 2 * j) - fine_work(EXCESS_1, 2 * j);
      if (TRANSPORTED && j > 0)
        work(WORKING, j) *= fine_work(WORKING, 2 * j) / fine_work(WORKING_1, 2 * j);
    }
    Layer layer = {fine_layer.friction * select(following, ratio.friction, 1.0),
                   fine_layer.thickness * select(following, ratio.thickness, 1.0),
                   fine_layer.displacement * select(following, ratio.displacement, 1.0)};
    WallState wall;
    if constexpr (TRANSPORTED) {
      set_eddy_viscosity(work, at);
      correct_momentum(batch, work, at, laws, layer, where, false);
      correct_working(work, at, layer, where, false);
    }
    correct_momentum(batch, work, at, laws, layer, where, false);
    solve_energy(batch, work, at, laws, layer, where, false, wall);
    Integrals sums = integrate_profile(work, at);
    Real momentum = sums.momentum;
    advance_profile(work, at, where, GENERAL && batch.option(REGRID));

    assign(where, ratio.friction, layer.friction / fine_layer.friction);
    assign(where, ratio.thickness, layer.thickness / fine_layer.thickness);
    assign(where, ratio.displacement, layer.displacement / fine_layer.displacement);
    Real thermal = batch.option(WALL_FLUX) ? wall.excess - fine_wall.excess
                                           : wall.heat_flux - fine_wall.heat_flux;
    Mask near = (absolute(ratio.friction - 1.0) < FURTHEST) &
                (absolute(ratio.thickness - 1.0) < FURTHEST) & finite(thermal + momentum);
    following = (following & !where) | (near & where);
    if constexpr (GENERAL) {
      auto note = [&](Real& share, Real over_fine) {
        assign(near & where, share, (over_fine - 1.0) * (1.0 / 3));
      };
      Real thicker = momentum / fine_sums.momentum;
      note(bias.stress, square(ratio.friction)), note(bias.momentum, thicker);
      note(bias.shape, sums.displacement / (thicker * fine_sums.displacement));
    }
    Real on_wall = maximum(absolute(square(ratio.friction) - 1.0),
                           thermal_caution(fine, fine_wall) * absolute(thermal) / thermal_scale);
    // Errors of opposite sign can hide each other in the wall's values, but not in theta as well.
    Real difference =
        maximum(select(at.wake, 0.0, on_wall), absolute(momentum / fine_sums.momentum - 1.0));
    return select(near, difference, 2 * FURTHEST) * (1.0 / 3);
  }
};
