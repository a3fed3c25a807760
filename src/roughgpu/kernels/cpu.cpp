// The CPU entry point: one call works through a range of cases, a vector at a time.
#include "lanes_cpu.h"

// The caller raises this flag on Ctrl-C.
static thread_local const volatile int* stop_flag;
INLINE bool interrupted() { return *stop_flag != 0; }

#include "kernels.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT int lane_count() { return WIDTH; }

// `scratch` is aligned to a vector.
EXPORT void solve_range(const int* settings, const Scalar* shared, const Scalar* inputs,
                        Scalar* outputs, Real* scratch, long long cases, long long begin,
                        long long end, const volatile int* stop) {
  stop_flag = stop;
#if defined(__SSE2__)
  // Profiles decay to nothing above the layer, and subnormal numbers are slow.
  unsigned control = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(control | 0x8040);
#endif
  for (long long first = begin; first < end && !interrupted(); first += WIDTH)
    run(Batch{settings, shared, inputs, outputs, cases, first}, Scratch{scratch, 1});
#if defined(__SSE2__)
  __builtin_ia32_ldmxcsr(control);
#endif
}
