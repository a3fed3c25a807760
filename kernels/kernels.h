// The headers in order, and the choice of kernel. Each kernel defines run(batch, scratch).
#pragma once

// clang-format off
#include "lanes/batch.h"
#include "lanes/tridiagonal.h"
#include "closures/element_laws.h"
#include "closures/gas.h"
#include "closures/wall_law.h"
#include "closures/sand_heat.h"
#include "grid/grid.h"
#include "grid/canopy.h"

#if KERNEL == KERNEL_MARCH
#include "march/station.h"
#include "march/face.h"
#include "march/momentum.h"
#include "march/energy.h"
#include "march/history.h"
#include "march/stepper.h"
#include "closures/transition.h"
#include "march/recorder.h"
#include "march/past.h"
#include "march/setup.h"
#include "march/pacing.h"
#include "march/tally.h"
#include "march/march.h"
#elif KERNEL == KERNEL_DUCT
#include "duct/duct_side.h"
#include "duct/duct.h"
#else
#include "standalone.h"
#endif
// clang-format on
