// Van Driest's A+ as given.
//
// Every damping law is this function, of v+ = v_w / u_tau and of p+ = nu Ue Ue' / u_tau^3, which is
// positive when favourable. It returns the divisor N of A+, and d ln N / d ln u_tau.
#pragma once

INLINE Sloped damping_divisor(Real, Real) { return {1.0, 0.0}; }
