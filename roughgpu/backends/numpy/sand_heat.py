"""Heat transfer over sand grain: sand_heat.h in arrays."""

from __future__ import annotations

import numpy as np

from roughgpu.backends.job import Job
from roughgpu.backends.numpy.laws import exp, positive
from roughgpu.backends.numpy.wall_law import WallLaw
from roughgpu.core.arrays import Array, ramp

# Han's Table 1, column (i), without its misprinted entry at k+ = 6.
THERMAL_AMPLIFICATION = {
    0: 1, 1: 1.001, 4: 1.025, 8: 1.183, 10: 1.361, 15: 1.951, 20: 2.643, 25: 3.411, 30: 4.237,
    40: 6.007, 50: 7.863, 60: 9.743, 80: 13.4, 90: 15.124,
}  # fmt: skip


def wall_resistance(height_plus: Array, prandtl: Array) -> Array:
    """Dipprey and Sabersky's excess of T+ over u+, faded in between k+ = 5 and 70."""
    log_height = np.log(np.fmax(height_plus, 1))
    excess = 5.19 * exp(0.2 * log_height + 0.44 * np.log(prandtl)) - 8.48
    return ramp(log_height, np.log(5), np.log(70)) * positive(excess)


def han_conductivity(
    job: Job, law: WallLaw, y: Array, length: Array, rise: Array, prefix: str = ""
) -> Array:
    """Eddy conductivity over eddy viscosity at each face."""
    constant = job.number(f"{prefix}sand_thermal")
    if job.options[f"{prefix}han_thermal"] == 1:  # eq. 24
        y_plus = np.fmax(y / law.wall_unit, 0.1)
        return 1.1 * (1 - exp(-y_plus / constant)) / (1 - exp(-y_plus / 26))

    # Eqs. 34 and 35, with T+ from eq. 36.
    table = np.interp(
        law.height_plus, list(THERMAL_AMPLIFICATION), list(THERMAL_AMPLIFICATION.values())
    )
    amplitude = 2 * (table + 0.168 * positive(law.height_plus - 90)) * 0.44 / constant

    def thermal_length(at: Array) -> tuple[Array, Array]:
        power = np.fmin(0.44 * at, 45)
        return amplitude * np.where(
            power < 0.01, power, np.sinh(power)
        ), 0.44 * amplitude * np.cosh(power)

    length = np.fmax(length / law.wall_unit, 1e-6)
    shares = length / (0.5 + np.sqrt(0.25 + length**2))
    distances = np.fmax(rise / law.wall_friction, 1e-9) * (1 + shares * length)
    conduction, temperature, lengths = 1 / job.number("prandtl"), np.zeros(job.cases), []
    for share, distance in zip(shares, distances, strict=True):
        value, slope = thermal_length(temperature)
        base = conduction + share * value
        step = 2 * distance / (base + np.sqrt(base**2 + 2 * share * slope * distance))
        for _ in range(2):
            value, slope = thermal_length(temperature + 0.5 * step)
            base = conduction + share * value
            step = step - step * np.log(step * base / distance) / (
                1 + 0.5 * step * share * slope / base
            )
            step = np.fmax(step, 1e-12)
        lengths.append(thermal_length(temperature + 0.5 * step)[0])
        temperature = temperature + step
    return np.array(lengths) / length
