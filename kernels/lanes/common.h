// Comparisons and small functions that read the same for every kind of lane.
#pragma once

INLINE void operator+=(Real& a, Real b) { a = a + b; }
INLINE void operator-=(Real& a, Real b) { a = a - b; }
INLINE void operator*=(Real& a, Real b) { a = a * b; }
INLINE Mask operator<(Real a, Real b) { return Mask(a.value < b.value); }
INLINE Mask operator>(Real a, Real b) { return Mask(a.value > b.value); }
INLINE Mask operator<=(Real a, Real b) { return Mask(a.value <= b.value); }
INLINE Mask operator>=(Real a, Real b) { return Mask(a.value >= b.value); }
INLINE Mask operator&(Mask a, Mask b) { return Mask(a.value & b.value); }
INLINE Mask operator|(Mask a, Mask b) { return Mask(a.value | b.value); }

INLINE Real square(Real a) { return a * a; }
INLINE Real positive(Real a) { return maximum(a, 0.0); }
INLINE Real clamp(Real a, Real low, Real high) { return minimum(maximum(a, low), high); }
INLINE Mask finite(Real a) { return absolute(a) < HUGE_NUMBER; }
INLINE void assign(Mask where, Real& target, Real value) {
  if constexpr (WIDTH > 1)
    target = select(where, value, target);
  else if (any(where))
    target = value;
}
