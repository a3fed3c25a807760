// Work arrays as [node][array][lane]. A GPU's lanes are the threads of one warp, so that they touch
// neighbouring addresses and every stride is a constant.
#pragma once

// A CPU overlaps short sweeps far better than one long one. A GPU would rather save the memory
// traffic between them.
constexpr bool FUSED = WIDTH == 1;

struct Scratch {
  Real* base;

  INLINE Real& operator()(int array, int node) const { return flat(node * ARRAY_COUNT + array); }
  INLINE Real& flat(int row) const { return base[row * SCRATCH_STRIDE]; }
  INLINE Scratch from(int node) const { return {&(*this)(0, node)}; }

  // One value from a different node in each lane.
  ROUTINE Real gather(int array, Real node) const {
    Real value = 0.0;
    for (int i = 0; i < WIDTH; ++i) set_lane(value, i, lane((*this)(array, int(lane(node, i))), i));
    return value;
  }
};
