// The drag of one slice of an element (1983 report, eq. 36):
//
//     C_D = coefficient Re_d^exponent, and constant above Re_d = 60,000.
//
// Every drag law is a struct Drag with these members, of ln Re_d.
#pragma once

struct Drag {
  Real factor, exponent;

  INLINE explicit Drag(const Batch& batch)
      : factor(batch.number(DRAG_COEFFICIENT)), exponent(batch.number(DRAG_EXPONENT)) {}

  // C_D, and d ln C_D / d ln Re_d.
  INLINE Sloped coefficient(Real log_reynolds) const {
    return {factor * exponential(exponent * minimum(log_reynolds, LOG_DRAG_LIMIT)),
            select(log_reynolds < LOG_DRAG_LIMIT, exponent, 0.0)};
  }

  // Of the power mean of diameters that keeps their drag.
  INLINE Real mean_exponent() const {
    return select(absolute(exponent) < LEAST_EXPONENT, -LEAST_EXPONENT, exponent);
  }
};
