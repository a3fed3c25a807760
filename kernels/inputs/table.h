// An input that varies along the wall. All cases share its knots; each lane has its own x.
#pragma once

struct Table {
  const Batch& batch;
  int field, points, kind;
  const Scalar* knots;

  INLINE Table(const Batch& batch, int field)
      : batch(batch),
        field(field),
        points(batch.describe(field, ENTRY_POINTS)),
        kind(batch.describe(field, ENTRY_KIND)),
        knots(batch.shared + batch.describe(field, ENTRY_KNOTS)) {}

  // The last knot ahead of x, so that on a knot the piece below counts.
  INLINE Real piece(Real x) const {
    Real found;
    for (int i = 0; i < WIDTH; ++i) {
      int index = 0;
      for (int left = points; left > 1; left -= left / 2)
        index += knots[index + left / 2] < lane(x, i) ? left / 2 : 0;
      set_lane(found, i, Scalar(index));
    }
    return found;
  }

  struct Point {
    Real x, value;
  };

  // Beyond either end, the end itself.
  INLINE Point point(Real index) const {
    Point found;
    index = clamp(index, 0.0, Scalar(points - 1));
    for (int i = 0; i < WIDTH; ++i) set_lane(found.x, i, knots[int(lane(index, i))]);
    found.value = batch.in_row(field, index);
    return found;
  }

  struct Chord {
    Real width, slope;  // both 0 beyond an end, and across a jump
  };

  INLINE static Chord chord(Point from, Point to) {
    Real width = to.x - from.x;
    return {width, select(width > 0.0, (to.value - from.value) / width, 0.0)};
  }

  // Fritsch and Butland's slope between two chords: a weighted harmonic mean, 0 at an extremum.
  INLINE static Real inner_slope(Chord a, Chord b) {
    Real first = 2.0 * b.width + a.width, second = b.width + 2.0 * a.width;
    return select(a.slope * b.slope > 0.0, (first + second) / (first / a.slope + second / b.slope),
                  0.0);
  }

  // The slope of the parabola through the last three points, held so as not to overshoot.
  INLINE static Real end_slope(Chord last, Chord next) {
    Real slope = last.slope + (last.slope - next.slope) * last.width / (last.width + next.width);
    slope = clamp(slope, minimum(3.0 * last.slope, 0.0), positive(3.0 * last.slope));
    return select(next.width > 0.0, slope, last.slope);
  }

  // "smooth" is the monotone cubic that SciPy calls PCHIP.
  ROUTINE Real at(Real x) const {
    Real index = piece(x);
    Point low = point(index);
    if (kind == KIND_STEPS) return low.value;
    Point high = point(index + 1.0);
    Chord own = chord(low, high);
    Real distance = clamp(x - low.x, 0.0, own.width);
    if (kind == KIND_LINEAR) return low.value + own.slope * distance;
    Chord before = chord(point(index - 1.0), low), after = chord(high, point(index + 2.0));
    Real left = select(before.width > 0.0, inner_slope(before, own), end_slope(own, after));
    Real right = select(after.width > 0.0, inner_slope(own, after), end_slope(own, before));
    Real t = distance / (own.width + TINY);
    Real cubic = left + right - 2.0 * own.slope, quadratic = own.slope - left - cubic;
    return low.value + distance * (left + t * (quadratic + t * cubic));
  }
};

// A number or a table, at each lane's x.
INLINE Real sample(const Batch& batch, int field, Real x) {
  if (!GENERAL || batch.describe(field, ENTRY_POINTS) == 0) return batch.number(field);
  return Table(batch, field).at(x);
}

// The roughness's height at x. The wall turns rough and smooth in turn at the edges of its patches.
INLINE Real roughness_height(const Batch& batch, Real x, int wall = 0) {
  Real height = sample(batch, HEIGHT + wall, x), rough = 0.0;
  if (!GENERAL || batch.option(PATCH_EDGES) == 0) return height;
  for (int edge = 0; edge < batch.option(PATCH_EDGES); ++edge)
    assign(batch.number(PATCHES, edge) < x, rough, 1.0 - rough);
  return rough * height;
}
