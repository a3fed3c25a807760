// The arithmetic of plain lanes, which carry no derivative.
#pragma once

INLINE Real operator+(Real a, Real b) { return Real(a.value + b.value); }
INLINE Real operator-(Real a, Real b) { return Real(a.value - b.value); }
INLINE Real operator*(Real a, Real b) { return Real(a.value * b.value); }
INLINE Real operator/(Real a, Real b) { return Real(a.value / b.value); }
INLINE Real operator-(Real a) { return Real(-a.value); }

using Element = Scalar;  // one lane of a Real
INLINE Element element(Scalar value, Scalar) { return value; }
INLINE Scalar tangent(Element) { return 0; }
// The same value, with no derivative.
INLINE Real frozen(Real a) { return a; }

#include "lanes/common.h"
