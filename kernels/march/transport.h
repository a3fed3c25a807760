// The equation for Spalart and Allmaras's n, in m^2/s. With the flows and weights of momentum.h:
//
//     w1 m' (n' - n) + w2 m'' (n'' - n) + (f[j] (n[j+1] - n) + f[j-1] (n - n[j-1])) / 2
//         = rho V (source + (c[j] (n[j+1] - n) / h[j] - c[j-1] (n - n[j-1]) / h[j-1]) / mean h) /
//         Ue
//     c = (nu + n + (1 + c_b2) (n on the face - n)) / sigma
//
// It is exact where n grows as d, as it does at constant stress. The stress changes far less with n
// than the shear does, so holding it makes this and the momentum equation converge fast in turn.
#pragma once

// This model has no elements, and borrows their arrays.
constexpr int NODE_HEIGHT = OPENING, NODE_STRESS = FRONTAL;
constexpr int WORKING = LOG_DIAMETER, WORKING_1 = COUNT, WORKING_2 = BLOCKED_BELOW,
              PAST_WORKING = DRAG;

// On the faces, over Ue.
ROUTINE void set_eddy_viscosity(Scratch work, const Station& at) {
  Real low = 0.0, inverse_viscosity = 1.0 / at.viscosity, per_speed = 1.0 / at.speed;
  SWEEP for (int j = 0; j < at.last; ++j) {
    Real y = work(FACE_HEIGHT, j),
         high = work(NODE_HEIGHT, j + 1) = node_height(work, j + 1, 0, 0.0, at.last);
    Real n =
        work(WORKING, j) + (work(WORKING, j + 1) - work(WORKING, j)) * (y - low) / (high - low);
    Properties local = at.gas.at(0.5 * (work(VELOCITY, j) + work(VELOCITY, j + 1)),
                                 0.5 * (work(EXCESS, j) + work(EXCESS, j + 1)));
    work(EDDY, j) = spalart::eddy_viscosity(
                        n * per_speed, inverse_viscosity * local.density * local.inverse_viscosity,
                        at.sand_height / (y + spalart::ORIGIN * at.sand_height))
                        .value;
    low = high;
  }
}

// Extrapolates n by `lead` of the last step. Before the first station it is the free stream's.
INLINE void predict_working(Scratch work, const Station& at, Real lead) {
  Real stream = STREAM_EDDY * at.viscosity * at.speed;
  for (int j = 0; j < at.last; ++j) {
    Real last = work(WORKING_1, j), guess = last + lead * (last - work(WORKING_2, j));
    work(WORKING, j) =
        j == 0 ? last : select(last > 0.0, maximum(guess, 0.5 * last), stream * work(VELOCITY, j));
  }
  work(WORKING, at.last) = stream;
}

// One Newton step for the lanes in `open`. Returns the largest change in the whole viscosity, as a
// share of itself and of the stress that it carries.
ROUTINE Real correct_working(Scratch work, const Station& at, const Layer& layer, Mask open,
                             bool damped) {
  using namespace spalart;
  Real origin = ORIGIN * at.sand_height, at_wall = origin / (origin + work(NODE_HEIGHT, 1));
  auto stress = [&](int j) INLINE_LAMBDA {
    Properties local = at.gas.at(0.5 * (work(VELOCITY, j) + work(VELOCITY, j + 1)),
                                 0.5 * (work(EXCESS, j) + work(EXCESS, j + 1)));
    return (at.viscosity * local.viscosity + at.intermittency * local.density * work(EDDY, j)) *
           (work(VELOCITY, j + 1) - work(VELOCITY, j)) * inverse_spacing(work, j);
  };
  Tridiagonal system = {work};
  Real per_speed = 1.0 / at.speed, n = work(WORKING, 1) * per_speed, fall = n * (at_wall - 1.0);
  Real flow_below = at.blowing - work(PAST_MASS, 0), stress_below = stress(0),
       gap_below = work(NODE_HEIGHT, 1);
  SWEEP for (int j = 1; j < at.last; ++j) {
    Properties local = at.at_node(work, j);
    Real viscosity = at.viscosity * local.viscosity / local.density,
         size = local.density * work(VOLUME, j);
    Real flow = flow_below - at.weights[0] * at.mass(work, j, local.density) - work(PAST_MASS, j);
    Real above = work(WORKING, j + 1) * per_speed, rise = above - n,
         gap = work(NODE_HEIGHT, j + 1) - work(NODE_HEIGHT, j);
    Real stress_above = stress(j), inverse_distance = 1.0 / (work(NODE_HEIGHT, j) + origin);
    Real own_stress = work(NODE_STRESS, j) =
        absolute(stress_above + stress_below) * 0.5 / local.density;
    Sloped made = source(n, viscosity, inverse_distance, at.sand_height * inverse_distance,
                         own_stress, at.intermittency);
    Real weight = size * (2 / SIGMA) / (gap + gap_below), up = weight / gap,
         down = weight / gap_below;
    constexpr Scalar HALF = (1 + GRADIENT) / 2;
    Real to_upper = upwinded(up * (viscosity + n + HALF * rise), flow).value - 0.5 * flow;
    Real to_lower =
        upwinded(down * (viscosity + n + HALF * fall), flow_below).value + 0.5 * flow_below;
    Real past = work(PAST_MASS, j);
    Real right = to_upper * rise + to_lower * fall + size * made.value + past * n -
                 work(PAST_WORKING, j) * per_speed;
    Real upper = maximum(to_upper + HALF * up * rise, 0.25 * to_upper);
    Real lower = maximum(to_lower + HALF * down * fall, 0.25 * to_lower);
    Real diagonal = upper + lower + positive(-past - size * made.slope - up * rise - down * fall);
    system.add(j, j > 1 ? -lower : 0.0, j > 1 ? diagonal : diagonal - lower * at_wall,
               j + 1 < at.last ? -upper : 0.0, right);
    n = above, fall = -rise, flow_below = flow, stress_below = stress_above, gap_below = gap;
  }
  system.substitute(1, at.last - 1);
  Real largest = 0.0, per_stress = 1.0 / square(layer.friction);
  SWEEP for (int j = 1; j < at.last; ++j) {
    Real now = work(WORKING, j) * per_speed, change = work(OFFSET, j);
    largest = maximum(absolute(change) * minimum(work(NODE_STRESS, j) * per_stress, 1.0) /
                          (now + 5.0 * at.viscosity),
                      largest);
    change = maximum(damped ? 0.5 * change : change, -0.6 * now);
    assign(open, work(WORKING, j), (now + change) * at.speed);
  }
  assign(open, work(WORKING, 0), at_wall * work(WORKING, 1));
  set_eddy_viscosity(work, at);
  return at.intermittency * largest;
}
