// The Thomas algorithm, fed one row at a time so that assembly and elimination share a sweep.
#pragma once

struct Tridiagonal {
  Scratch work;
  Real factor = 0.0, offset = 0.0;

  // Adds: lower x[row - 1] + diagonal x[row] + upper x[row + 1] = right.
  INLINE void add(int row, Real lower, Real diagonal, Real upper, Real right) {
    Real inverse = 1.0 / (diagonal + lower * factor);
    work(FACTOR, row) = factor = -upper * inverse;
    work(OFFSET, row) = offset = (right - lower * offset) * inverse;
  }

  // Leaves the solution of rows first to last in OFFSET.
  INLINE void substitute(int first, int last) const {
    Real above = 0.0;
    for (int row = last; row >= first; --row)
      work(OFFSET, row) = above = work(FACTOR, row) * above + work(OFFSET, row);
  }
};
