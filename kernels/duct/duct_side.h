// Fully developed flow from one wall to the velocity maximum (1983 report, eqs. 68 and 69).
// Velocities are in m/s, and stresses and pressure gradients are over the density.
#pragma once

template <int Model>
struct DuctSide {
  const Batch& batch;
  Scratch work;
  const ElementLaws& laws;
  int wall, crest_node, last;
  Canopy canopy;
  Real viscosity, turbulent, curvature, sand_height;
  Real depth = 0.0, volume = 0.0, friction = 0.0;
  Real flow = 0.0, form_drag = 0.0, roughness_reynolds = 0.0;
  Real wall_resistance = 0.0, heat_flux = 0.0;

  INLINE DuctSide(const Batch& batch, Scratch work, const ElementLaws& laws, int wall)
      : batch(batch), work(work), laws(laws), wall(wall) {
    crest_node = Model == ELEMENTS ? batch.option(CANOPY_CELLS) : 0;
    last = batch.option(NODES) - 1;
    viscosity = batch.number(VISCOSITY) / batch.number(DENSITY);
    turbulent = batch.number(TURBULENT);
    curvature = PIPE ? 2.0 / batch.number(GAP) : 0.0;
    sand_height = batch.number(HEIGHT + wall);
    if constexpr (Model != ELEMENTS) return;
    Real inner = batch.number(WALL_SPACING);
    Real top = canopy_top(sand_height, inner, 0.1 * batch.number(GAP));
    canopy = lay_canopy(batch, work, Geometry(batch, 0.0, wall), laws, crest_node, top, inner,
                        curvature);
  }

  INLINE Real peak() const { return work(VELOCITY, last); }

  // Nodes close up again at the maximum, where the eddy viscosity falls as a square root.
  INLINE void lay_grid(Real new_depth) {
    depth = new_depth;
    Real top = canopy.top, below = top;
    Stretch stretch(depth - top, top + batch.number(WALL_SPACING), DUCT_EVENNESS, 1.0);
    Real per_cell = Scalar(1) / Scalar(last - crest_node);
    for (int j = crest_node; j <= last; ++j) {
      Real t = (Scalar(j - crest_node) + Real(0.5)) * per_cell, high = depth;
      if (j < last) {
        Sloped face = stretch.at(t + t * square(t) * (1.0 - t));
        high = top + face.value;
        set_face(work, j, high, face.slope * per_cell * (1.0 + square(t) * (3.0 - 4.0 * t)));
      }
      work(VOLUME, j) = (high - below) * (1.0 - 0.5 * curvature * (high + below));
      below = high;
    }
    work(VOLUME, crest_node) += canopy.crest_volume;
    volume =
        depth * (1.0 - 0.5 * curvature * depth) - (canopy.blocked - 0.5 * curvature * square(top));
  }

  INLINE Real height(int node) const {
    return node == last ? depth : node_height(work, node, crest_node, canopy.top, last);
  }

  // A logarithmic profile over sand of the surface's height.
  INLINE void guess() {
    Real unit = viscosity / friction, origin = 0.11 * unit + 0.03 * sand_height;
    for (int j = 0; j <= last; ++j)
      work(VELOCITY, j) =
          friction * minimum(height(j) / unit, 2.5 * logarithm(1.0 + height(j) / origin));
  }

  // Where the stress falls off within the sublayer, the damping reaches further:
  //
  //     A+ = A (1 + constant / depth+)
  INLINE Wall wall_state() const {
    Real depth_plus = maximum(depth * friction / viscosity, LEAST_DEPTH_PLUS);
    return {friction, viscosity, {},   sand_height,
            0.0,      0.0,       wall, 1.0 + batch.number(LOW_REYNOLDS) / depth_plus};
  }

  struct Transport {
    Real area, rise, eddy, by_velocity, inner_length;
  };

  INLINE Transport transport(const WallLaw<Model>& law, Real outer_length, int j) const {
    Real y = work(FACE_HEIGHT, j), inverse_spacing = ::inverse_spacing(work, j);
    Real low = work(VELOCITY, j), rise = work(VELOCITY, j + 1) - low;
    Length inner = law.length(y, low + 0.5 * rise, {});
    Sloped length;
    if constexpr (PIPE) {  // nearly a parabola across the pipe; 0.48 is set by the Superpipe
      Real share = 1.0 - 0.48 * y * curvature;
      length = {inner.value * share, share};
    } else {
      length = rounded_minimum(inner.value, outer_length * depth, 0.4 * work(SPACING, j),
                               2.5 * inverse_spacing);
    }
    Real half_slope = turbulent * length.value * absolute(rise) * inverse_spacing;
    return {(j < crest_node ? work(OPENING, j) : 1.0 - curvature * y) * inverse_spacing, rise,
            half_slope * length.value, 2.0 * half_slope * length.slope * inner.by_velocity,
            inner.value};
  }

  // One Newton step for the lanes in `open`, on each cell's balance of forces:
  //
  //     stress above - stress below + gradient x open volume - form drag = 0
  //
  // Returns the step's size relative to the maximum velocity.
  ROUTINE Real correct(Real gradient, Mask open) {
    WallLaw<Model> law(batch, wall_state());
    Real outer_length = batch.number(OUTER_LENGTH), inverse_viscosity = 1.0 / viscosity;
    Tridiagonal system = {work};
    Real flux_below = 0.0, lower = 0.0, own = 0.0;
    for (int j = 0; j <= last; ++j) {
      Real flux = 0.0, by_rise = 0.0, by_mean = 0.0, velocity = work(VELOCITY, j);
      if (j < last) {
        Transport face = transport(law, outer_length, j);
        flux = face.area * (viscosity + face.eddy) * face.rise;
        by_rise = face.area * (viscosity + 2.0 * face.eddy);
        by_mean = 0.5 * face.area * face.rise * face.by_velocity;
      }
      Real right = flux - flux_below + gradient * work(VOLUME, j),
           diagonal = own + by_rise - by_mean;
      if (Model == ELEMENTS && j > 0 && j <= crest_node) {
        Real reynolds = log_reynolds(work, j, absolute(velocity) * inverse_viscosity);
        Sloped drag = laws.drag.coefficient(reynolds);
        Real resistance = 0.5 * work(FRONTAL, j) * drag.value * absolute(velocity);
        right -= resistance * velocity;
        diagonal += resistance * (2.0 + drag.slope);
      }
      if (j > 0) system.add(j, lower, diagonal, -by_rise - by_mean, right);
      flux_below = flux, lower = by_mean - by_rise, own = by_mean + by_rise;
    }
    system.substitute(1, last);
    // Han's length is exponential in the velocity, so his steps are kept short.
    Real limit = Model == HAN ? select(turbulent > 0.5, 1.5 * friction, HUGE_NUMBER) : HUGE_NUMBER;
    Real largest = 0.0;
    for (int j = 1; j <= last; ++j) largest = maximum(absolute(work(OFFSET, j)), largest);
    Real share = minimum(limit / (largest + TINY), 1.0);
    flow = 0.0;
    for (int j = 1; j <= last; ++j) {
      assign(open, work(VELOCITY, j), work(VELOCITY, j) + share * work(OFFSET, j));
      flow += work(VELOCITY, j) * work(VOLUME, j);
    }
    return largest / absolute(peak());
  }

  INLINE void scale_velocity(Mask open, Real log_factor) const {
    Real factor = select(open, exponential(log_factor), 1.0);
    for (int j = 1; j <= last; ++j) work(VELOCITY, j) *= factor;
  }

  // Estimates of d log peak by log gradient and by log depth. They set only the convergence rate.
  INLINE Real by_gradient() const {
    Real smooth = 1.0 / (1.0 + 0.1 * sand_height * friction / viscosity);
    return select(turbulent > 0.5, minimum(0.5 + 1.4 * smooth * friction / peak(), 1.0), 1.0);
  }
  INLINE Real by_depth() const {
    return by_gradient() + select(turbulent > 0.5, minimum(2.5 * friction / peak(), 1.0), 1.0);
  }

  // The conductances to heat, of each face and of each node's elements; and what is reported.
  ROUTINE void prepare_heat() {
    WallLaw<Model> law(batch, wall_state());
    Real diffusivity = viscosity / batch.number(PRANDTL);
    Real outer_length = batch.number(OUTER_LENGTH), largest = -80.0;
    for (int j = 0; j <= last; ++j) {
      Real velocity = work(VELOCITY, j);
      work(CONDUCTANCE, j) = work(DRAG, j) = 0.0, work(EXCESS, j) = 1.0;
      if (j < last) {
        Transport face = transport(law, outer_length, j);
        Real mixing = law.conductivity_ratio(work(FACE_HEIGHT, j), face.inner_length, face.rise);
        work(CONDUCTANCE, j) = face.area * (diffusivity + face.eddy * mixing);
        Real opening = face.area * work(SPACING, j) / (1.0 - curvature * work(FACE_HEIGHT, j));
        work(SHEAR, j) = opening * (viscosity + face.eddy) * face.rise * ::inverse_spacing(work, j);
      }
      if (Model == ELEMENTS && j > 0 && j <= crest_node) {
        Real reynolds = log_reynolds(work, j, absolute(velocity) / viscosity);
        form_drag +=
            0.5 * work(FRONTAL, j) * laws.drag.coefficient(reynolds).value * square(velocity);
        largest = maximum(select(work(FRONTAL, j) > TINY, reynolds, -80.0), largest);
        work(DRAG, j) = diffusivity * element_exchange(work, laws, j, crest_node, reynolds);
      }
    }
    roughness_reynolds = Model == ELEMENTS ? exponential(largest) : wall_state().height_plus();
    wall_resistance = turbulent * law.resistance();
  }

  // The flow, weighted by an array.
  INLINE Real carried(int array) const {
    Real sum = 0.0;
    for (int j = 1; j <= last; ++j) sum += work(array, j) * work(VELOCITY, j) * work(VOLUME, j);
    return sum;
  }

  // Leaves t = (wall temperature - temperature) rho cp in OFFSET, from each cell's
  //
  //     flux from below - flux to above + exchange with the elements x t = uptake x EXCESS x u x
  //     volume
  //
  // The fluid takes up that heat as it warms along the duct, and `crossing` crosses the maximum.
  ROUTINE void solve_heat(Real uptake, Real crossing) {
    Tridiagonal system = {work};
    heat_flux = 0.0;
    for (int j = 1; j <= last; ++j) {
      Real below = work(CONDUCTANCE, j - 1), above = work(CONDUCTANCE, j);
      Real sink = uptake * work(EXCESS, j) * work(VELOCITY, j) * work(VOLUME, j);
      if (j == last) sink += crossing;
      system.add(j, -below, below + above + work(DRAG, j), -above, sink);
      heat_flux += sink;
    }
    system.substitute(1, last);
    work(OFFSET, 0) = 0.0;
    for (int j = 1; j <= last; ++j) work(OFFSET, j) += heat_flux * wall_resistance;
  }

  INLINE Real core() const { return work(OFFSET, last); }

  INLINE void keep_shape() const {
    for (int j = 1; j <= last; ++j) work(EXCESS, j) = work(OFFSET, j);
  }

  INLINE void write_profile(long long row) const {
    for (int j = 0; j <= last; ++j, row += DUCT_PROFILE_ROWS) {
      Real shear = j == last ? 0.0 : square(friction) - form_drag;
      if (j > 0 && j < last) shear = 0.5 * (work(SHEAR, j - 1) + work(SHEAR, j));
      batch.write(row + DUCT_PROFILE_Y, height(j));
      batch.write(row + DUCT_PROFILE_VELOCITY, work(VELOCITY, j));
      batch.write(row + DUCT_PROFILE_TEMPERATURE, work(OFFSET, j));
      batch.write(row + DUCT_PROFILE_SHEAR_STRESS, shear * batch.number(DENSITY));
    }
  }
};
