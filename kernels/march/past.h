// What the march remembers of the stations behind it, apart from their profiles.
#pragma once

struct Past {
  Layer layer;
  Real friction_trend = 0.0, thickness_trend = 0.0;  // per stride
  Real grid_trend = 0.0;                             // the thickness's, smoothed
  Real stride = 1.0;
  Real grid_ratio = 1.0, blocked = 0.0, heat_reach = 0.0, wall_excess;
  Real flow[2] = {0.0, 0.0}, speed[2] = {0.0, 0.0};  // rho_e Ue r, and Ue
  Real retardation = 0.0;
  Mask starting;  // no station has been accepted, and the first is a similarity solution
  Mask fresh;     // the last profile lies on another grid

  INLINE Past(const Batch& batch, const Nose& nose)
      : layer{nose.friction, nose.thickness, 0.3 * nose.thickness},
        wall_excess(nose.wall_excess),
        starting(!nose.measured),
        fresh(nose.measured) {
    if (!nose.measured) return;
    Real start = batch.number(START);
    Edge edge(batch, start);
    heat_reach = batch.number(START_HEAT_REACH);
    speed[0] = edge.velocity;
    flow[0] = edge.density * edge.velocity * sample(batch, RADIUS, start);
  }

  // A stretch's first station has no trend, unless it is the similarity solution's.
  INLINE void set_trends(const Nose& nose, const Stepper& stepper, const Station& at,
                         const Layer& now, Real new_stride, Mask where) {
    Mask trending = stepper.taken > 0.5;
    Real outer_share = select(starting, 1.0 - at.canopy.crest / now.thickness, 0.0);
    assign(where, friction_trend,
           select(trending, logarithm(now.friction / layer.friction) / new_stride,
                  -0.25 * (1.0 + nose.exponent) * outer_share));
    assign(where, thickness_trend,
           select(trending, logarithm(now.thickness / layer.thickness) / new_stride,
                  0.5 * (1.0 - nose.exponent) * outer_share));
    assign(where, grid_trend,
           thickness_trend +
               select(trending, stepper.grid_lag(), 0.0) * (grid_trend - thickness_trend));
    assign(where, stride, select(trending, new_stride, 1.0));
  }

  INLINE void restart(Mask where, Mask new_wall) {
    fresh = where & new_wall;
    assign(where, friction_trend, 0.0);
    assign(where, thickness_trend, 0.0);
    assign(where, grid_trend, 0.0);
  }

  INLINE void move(const Station& at, const Layer& now, Mask where) {
    assign(where, layer.friction, now.friction);
    assign(where, layer.thickness, now.thickness);
    assign(where, layer.displacement, now.displacement);
    assign(where, wall_excess, at.gas.wall_excess);
  }

  INLINE void accept(const Station& at, const Edge& edge, Real edge_flow, const Integrals& sums,
                     Mask where) {
    assign(where, heat_reach, sums.heat_reach);
    assign(
        where, grid_ratio,
        at.grid_thickness / maximum(layer_span(at) * layer.thickness, HEAT_SPAN * sums.heat_reach));
    assign(where, blocked, at.canopy.blocked);
    assign(where, flow[1], flow[0]);
    assign(where, flow[0], edge_flow);
    assign(where, speed[1], speed[0]);
    assign(where, speed[0], edge.velocity);
    // Clauser's beta plus the blowing parameter: what drives the wall stress down, over that
    // stress.
    if constexpr (GENERAL)
      assign(where, retardation,
             positive(at.blowing - at.acceleration * sums.displacement) / square(layer.friction));
    starting = starting & !where;
  }
};
