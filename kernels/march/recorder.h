// The last three stations' values, and a parabola in ln(x - origin) through them. The stations
// never depend on where results are asked for.
#pragma once

struct Recorder {
  Scratch kept;  // [value][age], behind the work arrays
  bool profiles;

  INLINE Recorder(const Batch& batch, Scratch kept, int nodes)
      : kept(kept), profiles(batch.option(PROFILE_COUNT) > 0) {
    int values = KEPT_COUNT + (profiles ? nodes * PROFILE_ROWS : 0);
    for (int row = 0; row < 3 * values; ++row) kept.flat(row) = 0.0;
  }

  // Age 0 is the last accepted station.
  INLINE Real operator()(int row, int age) const { return kept.flat(3 * row + age); }

  INLINE void keep(Mask where, int row, Real value) const {
    assign(where, kept.flat(3 * row + 2), kept.flat(3 * row + 1));
    assign(where, kept.flat(3 * row + 1), kept.flat(3 * row));
    assign(where, kept.flat(3 * row), value);
  }

  INLINE void keep_station(Scratch work, const Station& at, const Layer& layer, const Edge& edge,
                           const WallState& wall, const Integrals& sums, Real distance,
                           Mask where) const {
    Real inverse = 1.0 / layer.thickness;
    keep(where, KEPT_PLACE, logarithm(distance));
    keep(where, KEPT_LOG_STRESS, 2.0 * logarithm(layer.friction));
    keep(where, KEPT_LOG_THICKNESS, logarithm(layer.thickness));
    keep(where, KEPT_HEAT_FLUX, wall.heat_flux * edge.capacity);
    keep(where, KEPT_EXCESS, wall.excess);
    keep(where, KEPT_MOMENTUM, sums.momentum * inverse);
    keep(where, KEPT_DISPLACEMENT, sums.displacement * inverse);
    keep(where, KEPT_ENERGY, sums.energy * inverse);
    keep(where, KEPT_DISSIPATION, sums.dissipation * inverse);
    keep(where, KEPT_FORM_SHARE, wall.form_drag / square(layer.friction));
    keep(where, KEPT_CENTRE, work(VELOCITY, 0));
    if constexpr (GENERAL) keep(where, KEPT_INTERMITTENCY, at.intermittency);
    if (profiles)
      keep_profiles(work, at, where, select(at.wake, 0.0, square(layer.friction) - wall.form_drag),
                    edge.density * square(edge.velocity), edge.capacity);
  }

  ROUTINE void keep_profiles(Scratch work, const Station& at, Mask where, Real wall_shear,
                             Real stress_scale, Real flux_scale) const {
    auto temperature = [&](int j) {
      return work(EXCESS, j) - at.gas.kinetic * square(work(VELOCITY, j));
    };
    auto flux = [&](int j) { return work(CONDUCTANCE, j) * (temperature(j) - temperature(j + 1)); };
    for (int j = 0; j <= at.last; ++j) {
      int row = KEPT_COUNT + j * PROFILE_ROWS, below = j > 0 ? j - 1 : 0;
      bool edge = j == at.last;
      Real height = node_height(work, j, at.crest_node, at.canopy.top, at.last);
      Real shear = j == 0 ? wall_shear : edge ? 0.0 : 0.5 * (work(SHEAR, below) + work(SHEAR, j));
      Real heat = edge ? 0.0 : 0.5 * (flux(below) + flux(j));
      // Between the wall and the first face, the shear's work turns into conducted heat.
      if (j == 0) heat -= at.gas.kinetic * work(SHEAR, 0) * (work(VELOCITY, 0) + work(VELOCITY, 1));
      keep(where, row + PROFILE_Y, height);
      keep(where, row + PROFILE_OPEN_HEIGHT, open_height(work, at, j));
      keep(where, row + PROFILE_VELOCITY, work(VELOCITY, j));
      keep(where, row + PROFILE_TEMPERATURE, work(EXCESS, j));
      keep(where, row + PROFILE_SHEAR_STRESS, shear * stress_scale);
      keep(where, row + PROFILE_HEAT_FLUX, select(at.wake & Mask(j == 0), 0.0, heat * flux_scale));
    }
  }

  struct Parabola {
    Scratch kept;
    Real near, far;
    INLINE Real operator()(int row) const {
      Real now = kept.flat(3 * row), last = kept.flat(3 * row + 1);
      return now + near * (last - now) + far * (kept.flat(3 * row + 2) - now);
    }
  };

  // Before a stretch's first station, that station's values hold.
  INLINE Parabola parabola(const Stepper& stepper, Real x) const {
    Real now = kept.flat(0), last = kept.flat(1) - now, earlier = kept.flat(2) - now;
    Mask line = stepper.taken > 1.5, curve = stepper.taken > 2.5;
    Real place = logarithm(maximum(x - stepper.origin, TINY)) - now;
    place = clamp(place, select(curve, earlier, last), 0.0);
    Real far = select(curve, place * (place - last) / (earlier * (earlier - last)), 0.0);
    return {kept, select(line, (place - far * earlier) / last, 0.0), far};
  }
};
