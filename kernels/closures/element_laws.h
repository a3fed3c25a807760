// Drag and heat transfer of one slice of an element, from the logarithm of Re_d.
#pragma once

struct ElementLaws {
  Real drag_coefficient, drag_exponent, nusselt_factor, nusselt_exponent, log_prandtl;
  bool four_piece;

  INLINE explicit ElementLaws(const Batch& batch)
      : drag_coefficient(batch.number(DRAG_COEFFICIENT)),
        drag_exponent(batch.number(DRAG_EXPONENT)),
        nusselt_factor(batch.number(NUSSELT_FACTOR)),
        nusselt_exponent(batch.number(NUSSELT_EXPONENT)),
        log_prandtl(logarithm(batch.number(PRANDTL))),
        four_piece(batch.option(NUSSELT_1983)) {}

  // 1983 report, eq. 36.
  INLINE Real drag(Real log_reynolds) const {
    return drag_coefficient * exponential(drag_exponent * minimum(log_reynolds, LOG_DRAG_LIMIT));
  }

  // d log C_D / d log Re_d.
  INLINE Real drag_slope(Real log_reynolds) const {
    return select(log_reynolds < LOG_DRAG_LIMIT, drag_exponent, 0.0);
  }

  // Of the power mean of diameters that keeps their drag.
  INLINE Real mean_exponent() const {
    return select(absolute(drag_exponent) < LEAST_EXPONENT, -LEAST_EXPONENT, drag_exponent);
  }

  INLINE Real piece(Real factor, Real exponent, Real prandtl_exponent, Real log_reynolds) const {
    return factor * exponential(exponent * log_reynolds + prandtl_exponent * log_prandtl);
  }

  // 1990 paper, eq. 14, or 1983 report, eq. 37. That law jumps at its joints, so each piece
  // counts by its share of a cell across which log Re_d changes by `spread`.
  INLINE Real nusselt(Real log_reynolds, Real spread) const {
    if (!four_piece) return nusselt_factor * exponential(nusselt_exponent * log_reynolds);
    Real value = piece(2.475, 0.4, 0.36, log_reynolds), inverse = 1.0 / spread;
    auto above = [&](Real joint, Real next) {
      value += (next - value) * clamp((log_reynolds - joint) * inverse + 0.5, 0.0, 1.0);
    };
    above(4.605170185988092, piece(1.043, 0.5, 0.37, log_reynolds));
    above(6.907755278982137, piece(0.963, 0.6, 0.36, log_reynolds));
    above(12.206072645530174, piece(0.060, 0.84, 0.36, log_reynolds));
    return nusselt_factor * value;
  }
};
