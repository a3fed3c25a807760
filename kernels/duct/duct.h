// A pipe is one side. A channel is two, whose depths are adjusted until their maxima agree.
#pragma once

// The side walls' stress: laminar, or a smooth wall's logarithmic law at the same maximum.
INLINE Real side_wall_stress(Real peak, Real depth, Real viscosity, Real turbulent) {
  Real ratio = 20.0;
  for (int i = 0; i < 4; ++i)
    ratio = maximum(2.5 * logarithm(peak * depth / (viscosity * ratio)) + 6.0, 5.0);
  return maximum(2.0 * viscosity * peak / depth, turbulent * square(peak / ratio));
}

constexpr int MOST_PASSES = 200;
// Each pass leaves at most a sixth of the error in an isothermal duct's profile.
constexpr int ISOTHERMAL_PASSES = 8;

INLINE void run(const Batch& batch, Scratch work) {
  int nodes = batch.option(NODES), drive = batch.option(DRIVE);
  ElementLaws laws(batch);
  DuctSide<MODEL> near(batch, work, laws, 0);
  DuctSide<OPPOSITE_MODEL> far(batch, work.from(nodes), laws, SURFACE_FIELDS);
  auto each_side = [&](auto action) {
    action(near);
    if constexpr (!PIPE) action(far);
  };
  Real gap = batch.number(GAP), wanted = batch.number(DRIVE_VALUE);
  Real tolerance = batch.number(TOLERANCE), side_share = 2.0 * batch.number(INVERSE_WIDTH);
  // The gradient that the two main walls bear.
  Real gradient = square(batch.number(START_FRICTION)) * (PIPE ? 4.0 : 2.0) / gap;
  Real depth = 0.5 * (gap + (PIPE ? 0.0 : near.canopy.top - far.canopy.top));
  Real bulk = 0.0, side_stress = 0.0;
  Mask open = true;
  for (int pass = 0; pass < MOST_PASSES && any(open); ++pass) {
    if (!PIPE || pass == 0) near.lay_grid(depth);
    if constexpr (!PIPE) far.lay_grid(gap - depth);
    Real size = 0.0, flow = 0.0, volume = 0.0;
    each_side([&](auto& side) {
      side.friction = square_root(gradient * side.volume);
      if (pass == 0) side.guess();
      Real change = 0.0;
      for (int i = 0; i < (pass == 0 ? 3 : 1); ++i) change = side.correct(gradient, open);
      size += change, flow += side.flow, volume += side.volume;
    });
    // Towards a rectangle's side walls the flow is slower than on its middle plane.
    bulk = flow / volume;
    bulk -= batch.number(CORNER_SHARE) * (near.peak() - bulk);

    Real shift = 0.0;
    if constexpr (!PIPE) {
      shift = logarithm(absolute(far.peak() / near.peak())) /
              (near.by_depth() / near.depth + far.by_depth() / far.depth);
      shift =
          clamp(shift, 0.5 * (near.canopy.top - near.depth), 0.5 * (far.depth - far.canopy.top));
      side_stress = side_wall_stress(near.peak(), minimum(near.depth, far.depth), near.viscosity,
                                     near.turbulent);
    }
    Real near_gain = near.by_depth() * shift / near.depth;
    Real rise = logarithm(wanted / (gradient + side_share * side_stress));
    if (drive == BY_BULK) rise = logarithm(wanted / absolute(bulk)) / near.by_gradient();
    if (drive == BY_PEAK)
      rise = (logarithm(wanted / absolute(near.peak())) - near_gain) / near.by_gradient();
    rise = clamp(rise, -1.0, 1.0);
    open = open & !(size + absolute(rise) + absolute(shift / gap) < tolerance);
    near.scale_velocity(open, near.by_gradient() * rise + near_gain);
    if constexpr (!PIPE)
      far.scale_velocity(open, far.by_gradient() * rise - far.by_depth() * shift / far.depth);
    assign(open, gradient, gradient * exponential(rise));
    assign(open, depth, depth + shift);
  }

  // At constant flux each wall gives 1. Isothermal walls warm the fluid in proportion to t, and
  // share out that heat so that their t agree at the maximum.
  Real flow = PIPE ? near.flow : near.flow + far.flow, walls = PIPE ? 1.0 : 2.0, both_ways = 0.0;
  bool isothermal = batch.option(ISOTHERMAL);
  each_side([&](auto& side) {
    side.prepare_heat();
    if (PIPE || !isothermal) return;
    side.solve_heat(0.0, 1.0);
    both_ways += side.core();
  });
  int passes = batch.option(DRAG_ONLY) ? 0 : isothermal ? ISOTHERMAL_PASSES : 1;
  for (int pass = 0; pass < passes; ++pass) {
    Real weighted = 0.0, crossing = isothermal ? 0.0 : 1.0 - walls * near.flow / flow;
    each_side([&](auto& side) {
      if (pass > 0) side.keep_shape();
      weighted += side.carried(EXCESS);
    });
    if (!PIPE && isothermal) {
      each_side([&](auto& side) { side.solve_heat(walls / weighted, 0.0); });
      crossing = (far.core() - near.core()) / both_ways;
    }
    each_side(
        [&](auto& side) { side.solve_heat(walls / weighted, side.wall ? -crossing : crossing); });
  }
  Real warmth = 0.0;  // the bulk temperature over that at the maximum
  each_side([&](auto& side) { warmth += (side.core() * side.flow - side.carried(OFFSET)) / flow; });
  Mask solved = (!open) & finite(warmth);
  batch.write(DUCT_STATUS, select(solved, Scalar(STATUS_SOLVED), Scalar(STATUS_NOT_CONVERGED)));
  batch.write(DUCT_GRADIENT, gradient + side_share * side_stress);
  batch.write(DUCT_BULK, bulk);
  batch.write(DUCT_PEAK, near.peak());
  each_side([&](auto& side) {
    int index = side.wall ? 1 : 0, row = DUCT_ROWS + index * DUCT_WALL_ROWS;
    batch.write(row + DUCT_WALL_STRESS, square(side.friction));
    batch.write(row + DUCT_WALL_FORM_DRAG, side.form_drag);
    batch.write(row + DUCT_WALL_RESISTANCE, (side.core() - warmth) / side.heat_flux);
    batch.write(row + DUCT_WALL_HEAT_FLUX, side.heat_flux);
    batch.write(row + DUCT_WALL_VOLUME, side.volume);
    batch.write(row + DUCT_WALL_ROUGHNESS_REYNOLDS, side.roughness_reynolds);
    if (batch.option(PROFILE_COUNT) > 0)
      side.write_profile(DUCT_ROWS + (PIPE ? 1 : 2) * DUCT_WALL_ROWS +
                         index * nodes * DUCT_PROFILE_ROWS);
  });
}
