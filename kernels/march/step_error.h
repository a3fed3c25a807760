// The error that the steps along the wall leave in the wall stress and the heat flux.
//
// BDF2 gets each derivative wrong by h^2 y''' / 3. The layer forgets that error over about the
// distance in which y itself changes, so y is wrong by a constant times h^2 y''. The miss of the
// linear predictor gives y'' for nothing.
#pragma once

// (d^2 ln y / d stride^2)^2 from three stations. `scale` stands for y, which may pass through zero.
INLINE Real squared_bend(Real now, Real last, Real earlier, Real scale, Real stride,
                         Real past_stride) {
  // A power of the distance is straight in logarithms. BDF2 in the root of the distance misses it
  // by about this times the square of its exponent.
  constexpr Scalar POWER_LAW = 0.1;
  Real slope = (now - last) / (scale * stride),
       past_slope = (last - earlier) / (scale * past_stride);
  Real exponent = (slope * past_stride + past_slope * stride) / (stride + past_stride);
  Real bend = 2.0 * (slope - past_slope) / (stride + past_stride) - square(exponent);
  return square(bend) + square(POWER_LAW * square(exponent));
}

// For the proposed station, before the recorder keeps it. The wall's values count by `wall_share`.
INLINE Real step_error(const Batch& batch, const Recorder& kept, const Station& at,
                       const Past& past, const Layer& layer, const Edge& edge,
                       const WallState& wall, Real thermal_scale, Real flow, Real stride,
                       Real wall_share) {
  // The error over h^2 y''. It is 1/3 where the layer forgets as fast as y changes; a turbulent
  // layer in a pressure gradient remembers for longer.
  constexpr Scalar ERROR_CONSTANT = 0.5;
  // What a relative error in the layer's thickness, and in its rate of growth, does to Cf.
  constexpr Scalar BY_THICKNESS = 0.3, BY_GROWTH = 0.25;
  // BDF2 misses a mass flow that grows as x^m by |(2m - 1) (2m - 2)| / 12: for m up to 1, by this.
  constexpr Scalar USUAL_GROWTH_ERROR = 0.02;
  // Cf Ue is constant at a stagnation point, where BDF2 is exact.
  Real stress = square(layer.friction) * edge.velocity;
  Real last = exponential(kept(KEPT_LOG_STRESS, 0)) * past.speed[0];
  Real earlier = exponential(kept(KEPT_LOG_STRESS, 1)) * past.speed[1];
  Real on_wall = squared_bend(stress, last, earlier, last, stride, past.stride);

  bool flux_given = batch.option(WALL_FLUX);
  int row = flux_given ? KEPT_EXCESS : KEPT_HEAT_FLUX;
  Real thermal = flux_given ? wall.excess : wall.heat_flux * edge.capacity;
  Real scale =
      maximum((absolute(thermal) + absolute(kept(row, 0)) + absolute(kept(row, 1))) * (1.0 / 3),
              thermal_scale * (flux_given ? 1.0 : edge.capacity));
  on_wall = maximum(squared_bend(thermal, kept(row, 0), kept(row, 1), scale, stride, past.stride),
                    on_wall);

  Real thickness_trend = logarithm(layer.thickness / past.layer.thickness) / stride;
  Real outer =
      BY_THICKNESS * 2.0 * (thickness_trend - past.thickness_trend) / (stride + past.stride);
  Real power = thickness_trend + logarithm(flow / past.flow[0]) / stride;
  Real growth = GENERAL ? positive(power - 1.0) * (2.0 * power - 1.0) * (1.0 / 6) : 0.0;
  growth = BY_GROWTH * (growth + USUAL_GROWTH_ERROR);
  Real bend = square_root(select(at.wake, 0.0, on_wall) * square(wall_share) + square(outer));
  return square(stride) * square_root(square(ERROR_CONSTANT * bend) + square(growth));
}
