// The CPU entry point: each thread calls it once, and takes blocks of cases until none is left.
namespace plain {
#include "lanes/cpu.h"
}
#if DUAL
#include "lanes/dual.h"
#else
using namespace plain;
#endif

// The caller raises this flag on Ctrl-C.
static thread_local const volatile int* stop_flag;
INLINE bool interrupted() { return *stop_flag != 0; }

#include "kernels.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT int lane_count() { return WIDTH; }

// `scratch` is aligned to a vector. The threads share `next`, so they never wait for Python's lock.
EXPORT void solve_blocks(const int* settings, const Scalar* shared, const Scalar* inputs,
                         Scalar* outputs, Real* scratch, long long cases, long long pitch,
                         long long block, long long* next, const volatile int* stop) {
  stop_flag = stop;
#if defined(__SSE2__)
  // Profiles decay to nothing above the layer, and subnormal numbers are slow.
  unsigned control = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(control | 0x8040);
#endif
  while (!interrupted()) {
    long long begin = __atomic_fetch_add(next, block, __ATOMIC_RELAXED);
    if (begin >= cases) break;
    for (long long first = begin; first < begin + block && first < cases; first += WIDTH)
      run(Batch{settings, shared, inputs, outputs, cases, pitch, first}, Scratch{scratch});
  }
#if defined(__SSE2__)
  __builtin_ia32_ldmxcsr(control);
#endif
}
