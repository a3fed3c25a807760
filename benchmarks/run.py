"""Measures speed and memory, and exits with 1 if a target is missed."""

from __future__ import annotations

import argparse

import cpu_speed
import gpu_speed
import host_ceiling
import intervals
import real_walls
import scale
import surface_speed

from roughgpu.backends.choice import describe

PARTS = {
    "gpu": gpu_speed,
    "host": host_ceiling,
    "cpu": cpu_speed,
    "walls": real_walls,
    "surfaces": surface_speed,
    "scale": scale,
    "intervals": intervals,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=list(PARTS))
    names, missed = parser.parse_args().only, False
    print(f"CPU: {describe('cpu')}")
    for name in names:
        print(PARTS[name].__doc__, flush=True)
        for figure in PARTS[name].figures():
            print(figure, flush=True)
            missed |= figure.missed
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())
