// The nodes up to the crests, and the roughness elements integrated over each of their cells.
#pragma once

struct ElementLaws {
  Drag drag;
  Nusselt nusselt;
  INLINE explicit ElementLaws(const Batch& batch) : drag(batch), nusselt(batch) {}
};

struct Section {
  Real blocked, count, diameter;
};

// A surface's geometry at one place along the wall.
struct Geometry {
  int shape, table;
  Real height, diameter, count, apex;

  // `wall` is 0, or SURFACE_FIELDS for a channel's opposite wall.
  INLINE Geometry(const Batch& batch, Real x, int wall)
      : shape(batch.option(wall ? OPPOSITE_SHAPE : SHAPE)),
        table(SECTIONS + wall),
        height(roughness_height(batch, x, wall)),
        diameter(maximum(sample(batch, DIAMETER + wall, x), 1e-12)),
        count(1.0 / maximum(sample(batch, PITCH + wall, x) * sample(batch, SPAN + wall, x), 1e-24)),
        apex(maximum(sample(batch, APEX + wall, x), 1e-12)) {
    if (shape == SEGMENT) diameter = 0.25 * square(diameter) / maximum(height, 1e-12) + height;
  }

  INLINE Section at(const Batch& batch, Real y) const {
    if (shape == TABLE) return from_table(batch, y);
    Real depth = height - y, width = diameter;
    if (shape == BALL || shape == SEGMENT)
      width = 2.0 * square_root(positive(depth * (diameter - depth)));
    if (shape == CONE) width = diameter * (1.0 - y / apex);
    Real present = select(depth > 0.0, count, 0.0);
    return {present * (PI / 4) * square(width), present, maximum(width, 1e-12)};
  }

  // A table holds the blocked share and the sums of d^0.875 and d^0.49 at even levels. One size
  // of element that gives both sums stands in for the mixture. `diameter` scales the plan.
  ROUTINE Section from_table(const Batch& batch, Real y) const {
    Real level = clamp(y / height, 0.0, 1.0) * Scalar(LEVELS - 1), columns[3];
    UNROLL for (int k = 0; k < 3; ++k) columns[k] =
        batch.between(table, k * LEVELS, LEVELS, level).value;
    Mask inside = (y < height) & (columns[1] > TINY) & (columns[2] > TINY);
    Real log_width = select(inside, logarithm(columns[1] / columns[2]) * (1 / 0.385), 0.0);
    Real number = columns[1] * exponential(-0.875 * log_width) / square(diameter);
    return {select(y < height, columns[0], 0.0), select(inside, number, 0.0),
            diameter * exponential(log_width)};
  }
};

// Sums over one cell, per plan area.
struct Slab {
  Real open = 0.0, frontal = 0.0, drag = 0.0, heat = 0.0;

  // Three-point Gauss rule. `curvature` is 1 / radius in a pipe.
  INLINE void add(const Batch& batch, const Geometry& geometry, const ElementLaws& laws, Real low,
                  Real high, Real curvature) {
    for (int point = -1; point <= 1; ++point) {
      Real y = low + (high - low) * (0.5 + Scalar(point) * Real(0.3872983346207417));
      Real weight = (high - low) * (point == 0 ? Real(4.0 / 9) : Real(5.0 / 18));
      Section section = geometry.at(batch, y);
      Real log_width = logarithm(section.diameter), number = weight * section.count;
      open += weight * (1.0 - curvature * y - section.blocked);
      frontal += number * section.diameter;
      drag += number * section.diameter * exponential(laws.drag.mean_exponent() * log_width);
      heat += number * exponential(laws.nusselt.exponent * log_width);
    }
  }

  // Stores the cell as one diameter, with a frontal area and a count that keep both power laws.
  INLINE void store(Scratch work, int node, const ElementLaws& laws) const {
    Mask empty = frontal < TINY;
    Real log_width = select(empty, 0.0, logarithm(drag / frontal) / laws.drag.mean_exponent());
    work(VOLUME, node) = open;
    work(FRONTAL, node) = frontal;
    work(LOG_DIAMETER, node) = log_width;
    work(COUNT, node) = select(empty, 0.0, heat * exponential(-laws.nusselt.exponent * log_width));
  }
};

struct Canopy {
  Real top = 0.0;           // the height of the crest node
  Real crest = 0.0;         // the height of the elements
  Real crest_volume = 0.0;  // the open part of that node's cell below the crest
  Real blocked = 0.0, frontal = 0.0;
};

// Where the crest node lies. A wall with no elements keeps those nodes, for its sublayer.
INLINE Real canopy_top(Real height, Real inner, Real highest_if_smooth) {
  return select(height > 0.0, maximum(height, THINNEST_CANOPY * inner),
                minimum(2.0 * inner, highest_if_smooth));
}

ROUTINE Canopy lay_canopy(const Batch& batch, Scratch work, const Geometry& geometry,
                          const ElementLaws& laws, int cells, Real top, Real inner,
                          Real curvature) {
  Stretch stretch(top, inner, CANOPY_EVENNESS, Scalar(cells));
  Canopy canopy = {top, geometry.height};
  Slab slab;
  Real low = 0.0, open = 0.0;
  for (int half = 1; half <= 2 * cells; ++half) {
    Sloped point = stretch.at(Scalar(half) * Real(0.5));
    Real high = half == 2 * cells ? top : point.value;
    slab.add(batch, geometry, laws, low, high, curvature);
    low = high;
    int node = half / 2;
    if (half % 2 == 0) work(BLOCKED_BELOW, node) = high - open - slab.open;
    if (half % 2 == 0 && node < cells) continue;
    slab.store(work, node, laws);
    open += slab.open;
    canopy.frontal += slab.frontal;
    canopy.crest_volume = slab.open;
    slab = Slab();
    if (node == cells) break;
    set_face(work, node, high, point.slope);
    work(OPENING, node) = maximum(1.0 - curvature * high - geometry.at(batch, high).blocked, 0.01);
  }
  work(BLOCKED_BELOW, 0) = 0.0;
  canopy.blocked = top - open;
  return canopy;
}

// Log Re_d at a node, for a velocity over kinematic viscosity.
INLINE Real log_reynolds(Scratch work, int node, Real inverse_length) {
  return logarithm(maximum(inverse_length, 1e-12)) + work(LOG_DIAMETER, node);
}

// The Nusselt number of a node's elements, times pi and their number per plan area.
INLINE Real element_exchange(Scratch work, const ElementLaws& laws, int node, int cells,
                             Real log_reynolds) {
  Real spread = 1.0;
  if constexpr (Nusselt::JUMPS) {
    int low = node > 1 ? node - 1 : 1, high = node < cells ? node + 1 : cells;
    Real ratio = (absolute(work(VELOCITY, high)) + 1e-12) / (absolute(work(VELOCITY, low)) + 1e-12);
    Real change = logarithm(ratio) + work(LOG_DIAMETER, high) - work(LOG_DIAMETER, low);
    spread = square_root(square(change / Scalar(high - low)) + square(Real(1.0) / Scalar(cells)));
  }
  return PI * work(COUNT, node) * laws.nusselt.number(log_reynolds, spread);
}
