"""The kernels' scheme in float64 arrays shaped (node, case). It needs no compiler."""
