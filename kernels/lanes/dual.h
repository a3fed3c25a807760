// Dual lanes: a value and its derivative by one input, on top of either kind of plain lane.
// Comparisons, and so masks and iteration counts, follow the values alone.
#pragma once

using plain::SCRATCH_STRIDE;
using plain::WIDTH;

struct Mask {
  plain::Mask value;
  Mask() = default;
  INLINE Mask(bool all) : value(all) {}
  INLINE explicit Mask(plain::Mask mask) : value(mask) {}
};

// One lane of a Real.
struct Element {
  Scalar value, tangent;
  INLINE Element(Scalar value, Scalar tangent = 0) : value(value), tangent(tangent) {}
  INLINE operator Scalar() const { return value; }
};

struct Real {
  plain::Real value, tangent;
  Real() = default;
  INLINE Real(Scalar all) : value(all), tangent(0.0) {}
  INLINE Real(plain::Real value, plain::Real tangent) : value(value), tangent(tangent) {}
};

INLINE Element element(Scalar value, Scalar tangent) { return {value, tangent}; }
INLINE Scalar tangent(Element a) { return a.tangent; }
INLINE Real frozen(Real a) { return {a.value, 0.0}; }
INLINE Element lane(const Real& a, int i) { return {lane(a.value, i), lane(a.tangent, i)}; }
INLINE bool lane(const Mask& a, int i) { return lane(a.value, i); }
INLINE void set_lane(Real& a, int i, Element to) {
  set_lane(a.value, i, to.value), set_lane(a.tangent, i, to.tangent);
}

INLINE bool any(Mask a) { return any(a.value); }
INLINE Mask operator!(Mask a) { return Mask(!a.value); }
INLINE Real select(Mask where, Real yes, Real no) {
  return {select(where.value, yes.value, no.value), select(where.value, yes.tangent, no.tangent)};
}

INLINE Real operator+(Real a, Real b) { return {a.value + b.value, a.tangent + b.tangent}; }
INLINE Real operator-(Real a, Real b) { return {a.value - b.value, a.tangent - b.tangent}; }
INLINE Real operator-(Real a) { return {-a.value, -a.tangent}; }
INLINE Real operator*(Real a, Real b) {
  return {a.value * b.value, a.tangent * b.value + a.value * b.tangent};
}
INLINE Real operator/(Real a, Real b) {
  plain::Real inverse = 1.0 / b.value, ratio = a.value * inverse;
  return {ratio, (a.tangent - ratio * b.tangent) * inverse};
}

// A compiler may not drop the terms of a constant's zero tangent, so these leave them out.
INLINE Real operator+(Real a, Scalar b) { return {a.value + b, a.tangent}; }
INLINE Real operator+(Scalar a, Real b) { return b + a; }
INLINE Real operator-(Real a, Scalar b) { return {a.value - b, a.tangent}; }
INLINE Real operator-(Scalar a, Real b) { return {a - b.value, -b.tangent}; }
INLINE Real operator*(Real a, Scalar b) { return {a.value * b, a.tangent * b}; }
INLINE Real operator*(Scalar a, Real b) { return b * a; }
INLINE Real operator/(Scalar a, Real b) {
  plain::Real inverse = 1.0 / b.value, ratio = a * inverse;
  return {ratio, -ratio * (b.tangent * inverse)};
}

INLINE Real minimum(Real a, Real b) {
  return {minimum(a.value, b.value), select(a.value < b.value, a.tangent, b.tangent)};
}
INLINE Real maximum(Real a, Real b) {
  return {maximum(a.value, b.value), select(a.value > b.value, a.tangent, b.tangent)};
}
INLINE Real absolute(Real a) {
  return {absolute(a.value), select(a.value < 0.0, -a.tangent, a.tangent)};
}
INLINE Real reciprocal(Real a) {
  plain::Real inverse = reciprocal(a.value);
  return {inverse, -inverse * (a.tangent * inverse)};
}
INLINE Real square_root(Real a) {
  plain::Real root = square_root(a.value);
  return {root, select(root > 0.0, 0.5 * a.tangent / root, 0.0)};
}
INLINE Real logarithm(Real a) { return {logarithm(a.value), a.tangent / a.value}; }
INLINE Real log_one_plus(Real a, Real inverse) {
  return {log_one_plus(a.value, inverse.value), a.tangent * inverse.value};
}
INLINE Real exponential(Real a) {
  plain::Real power = exponential(a.value);
  return {power, select(absolute(a.value) < 80.0, power * a.tangent, 0.0)};
}
INLINE Real not_a_number() { return {plain::not_a_number(), plain::not_a_number()}; }

#include "lanes/common.h"
