// What a wall model is given, and what it returns. Each model is one header in this folder, and
// specialises WallLaw with these members:
//
//   WallLaw(batch, wall)                    for one station, or one wall of a duct
//   Length length(y, velocity, properties)  the inner mixing length
//   Real conductivity_ratio(y, length, rise)  eddy conductivity over eddy viscosity; called for
//                                           each face in turn, from the wall outwards
//   Real resistance()                       to heat, between the wall and the fluid next to it
//   Outer                                   the outer layer's model, from closures/outer.h
//   FOLLOWS_VELOCITY                        whether the length depends on the local velocity
#pragma once

struct Wall {
  Real friction;   // the root of the total wall stress over the reference density
  Real viscosity;  // kinematic, at the reference state
  Properties properties;
  Real sand_height;
  Real blowing = 0.0, acceleration = 0.0;
  int side = 0;  // 0, or SURFACE_FIELDS for a channel's opposite wall
  Real damping_factor = 1.0;

  INLINE Real friction_velocity() const { return friction / square_root(properties.density); }
  INLINE Real unit() const {
    return viscosity * properties.viscosity / (properties.density * friction_velocity());
  }
  INLINE Real height_plus() const { return sand_height / unit(); }
};

struct Length {
  Real value;
  Real by_friction;  // per log of the friction velocity
  Real by_velocity;
};

template <int Model>
struct WallLaw;
