// The heat transfer of one slice of an element (1990 paper, eq. 14):
//
//     Nu_d = factor Re_d^exponent, where the factor holds the power of Pr.
//
// Every Nusselt law is a struct Nusselt with these members, of ln Re_d.
#pragma once

struct Nusselt {
  static constexpr bool JUMPS = false;
  Real factor, exponent;

  INLINE explicit Nusselt(const Batch& batch)
      : factor(batch.number(NUSSELT_FACTOR)), exponent(batch.number(NUSSELT_EXPONENT)) {}

  // A law that jumps is also told by how much ln Re_d changes across the cell.
  INLINE Real number(Real log_reynolds, Real) const {
    return factor * exponential(exponent * log_reynolds);
  }
};
