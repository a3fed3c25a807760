// What the march remembers of the stations behind it, apart from their profiles.
#pragma once

struct Past {
  Layer layer;
  Real friction_trend = 0.0, thickness_trend = 0.0;  // per log of the distance along the stretch
  Real grid_ratio = 1.0, blocked = 0.0, heat_reach = 0.0, wall_excess;
  Real amplification = 0.0;  // the logarithm of Han's
  Real flow[2] = {0.0, 0.0}, speed[2] = {0.0, 0.0};
  Mask starting;  // no station has been accepted, and the first is a similarity solution
  Mask fresh;     // the last profile lies on another grid

  INLINE explicit Past(const Batch& batch) : wall_excess(batch.number(START_EXCESS)) {
    Real thickness = batch.number(START_THICKNESS), start = batch.number(START);
    layer = {batch.number(START_FRICTION), thickness, 0.3 * thickness};
    bool measured = GENERAL && batch.option(MEASURED_START);
    starting = !measured;
    fresh = measured;
    if (!measured) return;
    heat_reach = batch.number(START_HEAT_REACH);
    Edge edge(batch, start);
    speed[0] = edge.velocity;
    flow[0] = edge.density * edge.velocity * batch.sample(RADIUS, start);
  }

  // A stretch's first station has no trend, unless it is the similarity solution's.
  INLINE void set_trends(const Batch& batch, const Station& at, const Layer& now, Real stride,
                         Mask trending, Mask where) {
    Real exponent = batch.number(START_EXPONENT);
    Real outer_share = select(starting, 1.0 - at.canopy.crest / now.thickness, 0.0);
    assign(where, friction_trend,
           select(trending, logarithm(now.friction / layer.friction) / stride,
                  -0.25 * (1.0 + exponent) * outer_share));
    assign(where, thickness_trend,
           select(trending, logarithm(now.thickness / layer.thickness) / stride,
                  0.5 * (1.0 - exponent) * outer_share));
  }

  INLINE void move(const Station& at, const Layer& now, Mask where) {
    assign(where, layer.friction, now.friction);
    assign(where, layer.thickness, now.thickness);
    assign(where, layer.displacement, now.displacement);
    assign(where, wall_excess, at.gas.wall_excess);
  }

  INLINE void accept(const Station& at, const Edge& edge, Real edge_flow, Real reach, Mask where) {
    assign(where, heat_reach, reach);
    assign(where, grid_ratio, at.grid_thickness / maximum(layer.thickness, 1.6 * reach));
    assign(where, blocked, at.canopy.blocked);
    assign(where, flow[1], flow[0]);
    assign(where, flow[0], edge_flow);
    assign(where, speed[1], speed[0]);
    assign(where, speed[0], edge.velocity);
    starting = starting & !where;
  }
};
