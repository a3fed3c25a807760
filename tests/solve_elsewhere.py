"""Solves some of features.py in a process of its own, with whatever compiler it is given.

Arguments: the file for the results, the precision, then the features' names.
"""

import sys

import features
import numpy as np

from roughgpu.backends import cpu

path, precision, *names = sys.argv[1:]
lanes, results = cpu.lane_count(precision), {}
for name in names:
    for count in (0, 1, lanes + 1):
        cases = features.EVERYTHING[name]._take(np.arange(count) % 3)
        result = features.solve(name, cases, backend="cpu", precision=precision, accuracy="fast")
        assert result.sizes["case"] == count
    results[name] = result.cf.values[:3]
np.savez(path, lanes=lanes, **results)
