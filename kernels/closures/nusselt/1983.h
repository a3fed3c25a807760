// The four-piece law of the 1983 report, eq. 37:
//
//     Nu_d = 2.475 Re^0.4 Pr^0.36    below Re = 100
//            1.043 Re^0.5 Pr^0.37    to 1,000
//            0.963 Re^0.6 Pr^0.36    to 200,000
//            0.060 Re^0.84 Pr^0.36   beyond
#pragma once

struct Nusselt {
  static constexpr bool JUMPS = true;
  Real factor, exponent, log_prandtl;

  INLINE explicit Nusselt(const Batch& batch)
      : factor(batch.number(NUSSELT_FACTOR)),
        exponent(batch.number(NUSSELT_EXPONENT)),
        log_prandtl(logarithm(batch.number(PRANDTL))) {}

  // Each piece counts by its share of a cell across which ln Re_d changes by `spread`.
  INLINE Real number(Real log_reynolds, Real spread) const {
    auto piece = [&](Real coefficient, Real power, Real prandtl_power) {
      return coefficient * exponential(power * log_reynolds + prandtl_power * log_prandtl);
    };
    Real value = piece(2.475, 0.4, 0.36), inverse = 1.0 / spread;
    auto above = [&](Real log_joint, Real next) {
      value += (next - value) * clamp((log_reynolds - log_joint) * inverse + 0.5, 0.0, 1.0);
    };
    above(4.605170185988092, piece(1.043, 0.5, 0.37));
    above(6.907755278982137, piece(0.963, 0.6, 0.36));
    above(12.206072645530174, piece(0.060, 0.84, 0.36));
    return factor * value;
  }
};
