// The headers in order, and the choice of kernel. Each kernel defines run(batch, scratch).
#pragma once

// clang-format off
#include "batch.h"
#include "tridiagonal.h"
#include "element_laws.h"
#include "gas.h"
#include "wall_law.h"
#include "sand_heat.h"
#include "grid.h"
#include "canopy.h"

#if KERNEL == KERNEL_MARCH
#include "station.h"
#include "face.h"
#include "momentum.h"
#include "energy.h"
#include "history.h"
#include "stepper.h"
#include "transition.h"
#include "recorder.h"
#include "past.h"
#include "setup.h"
#include "pacing.h"
#include "tally.h"
#include "march.h"
#elif KERNEL == KERNEL_DUCT
#include "duct_side.h"
#include "duct.h"
#else
#include "standalone.h"
#endif
// clang-format on
