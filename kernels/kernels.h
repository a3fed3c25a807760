// The headers in order, and the choice of kernel. Each kernel defines run(batch, scratch).
// A name in braces is filled in with the model that the cases choose.
#pragma once

// clang-format off
#include "lanes/functions.h"
#include "lanes/scratch.h"
#include "lanes/tridiagonal.h"
#include "inputs/batch.h"
#include "inputs/table.h"
#include "closures/gas.h"
#include "closures/drag/{drag_law}.h"
#include "closures/nusselt/{nusselt_law}.h"
#include "closures/damping/{damping_law}.h"
#include "closures/wall/interface.h"
#include "closures/outer.h"
#include "closures/wall/van_driest.h"
#include "closures/wall/sand_resistance.h"
#include "closures/wall/cebeci_chang.h"
#include "closures/wall/shifted.h"
#include "closures/wall/han.h"
#include "closures/wall/spalart_allmaras.h"
#include "closures/transition.h"
#include "grid/grid.h"
#include "grid/canopy.h"

#if KERNEL == KERNEL_MARCH
#include "march/station.h"
#include "march/face.h"
#include "march/momentum.h"
#include "march/correction.h"
#include "march/energy.h"
#include "march/transport.h"
#include "march/newton.h"
#include "march/history.h"
#include "march/controller.h"
#include "march/stepper.h"
#include "march/nose.h"
#include "march/past.h"
#include "march/setup.h"
#include "march/recorder.h"
#include "march/results.h"
#include "march/step_error.h"
#include "march/coarse_grid.h"
#include "march/corners.h"
#include "march/separation.h"
#include "march/onset.h"
#include "march/recovery.h"
#include "march/error_budget.h"
#include "march/summary.h"
#include "march/march.h"
#elif KERNEL == KERNEL_DUCT
#include "duct/duct_side.h"
#include "duct/duct.h"
#else
#include "standalone.h"
#endif
// clang-format on
