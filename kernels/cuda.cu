// The CUDA entry point: one thread for each case.
namespace plain {
#include "lanes/cuda.h"
}
#if DUAL
#include "lanes/dual.h"
#else
using namespace plain;
#endif

INLINE bool interrupted() { return false; }

#include "kernels.h"

extern "C" __global__ void solve_cases(const int* settings, const Scalar* shared,
                                       const Scalar* inputs, Scalar* outputs, Scalar* scratch,
                                       long long cases, long long scratch_rows) {
  long long index = (long long)blockIdx.x * blockDim.x + threadIdx.x;
  if (index >= cases) return;
  long long own = index / WARP * WARP * (scratch_rows / (1 + DUAL)) + index % WARP;
  run(Batch{settings, shared, inputs, outputs, cases, cases, index},
      Scratch{reinterpret_cast<Real*>(scratch) + own});
}
