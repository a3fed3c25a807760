"""Seeded random cases: ordinary plates, and the whole documented range."""

from __future__ import annotations

from typing import Any

import numpy as np

import roughgpu as rg

AIR = rg.Fluid(density=1.2, viscosity=1.8e-5, specific_heat=1005.0, prandtl=0.71)
SHAPES = ("hemispheres", "spheres", "segments", "cones", "cylinders", "packed")
SURFACES = (*SHAPES, "smooth", "cebeci-chang", "han-1", "han-2", "measured", "sand")
FLOWS = ("plate", "gradient", "corners", "stagnation", "thermal steps", "roughness step",
         "blowing", "transition", "cone", "start", "wake")  # fmt: skip


def log_uniform(rng: np.random.Generator, low: float, high: float, count: int) -> Any:
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def elements(shape: str, diameter: Any, spacing: Any, slenderness: Any) -> Any:
    """`slenderness`, from 0 to 1, sets the height where the shape leaves it free."""
    array = {"diameter": diameter, "spacing": spacing}

    def height(low: float, high: float) -> Any:
        ratio = low + (high - low) * slenderness
        if isinstance(diameter, rg.Along):
            return rg.Along(diameter.x, diameter.values * ratio[:, None], diameter.kind)
        return diameter * ratio

    return {
        "hemispheres": lambda: rg.Hemispheres(**array),
        "spheres": lambda: rg.Spheres(**array),
        "segments": lambda: rg.SphericalSegments(**array, height=height(0.1, 0.5)),
        "cones": lambda: rg.Cones(**array, height=height(0.3, 1.5)),
        "cylinders": lambda: rg.Cylinders(**array, height=height(0.3, 1.5)),
        "packed": lambda: rg.PackedSpheres(diameter=diameter),
    }[shape]()


def plates(shape: str, count: int, seed: int = 0, **changes: Any) -> Any:
    """2.4 m plates at 10 to 80 m/s, with 0.3 to 3 mm elements 1.2 to 10 diameters apart."""
    rng = np.random.default_rng([seed, SHAPES.index(shape)])
    diameter = rng.uniform(0.3e-3, 3e-3, count)
    spacing = diameter * log_uniform(rng, 1.2, 10, count)
    arguments = {
        "length": 2.4,
        "velocity": rng.uniform(10, 80, count),
        "temperature": 300.0,
        "fluid": AIR,
        "surface": elements(shape, diameter, spacing, rng.random(count)),
        "wall": rg.WallTemperature(315.0),
    }
    return rg.BoundaryLayer(**arguments | changes)


def patches(kind: str, points: int, count: int) -> Any:
    """Plates whose sand has a new height at each point ("steps"), or whose edge velocity is one
    wave given at so many points ("linear")."""
    rng, x = np.random.default_rng(points), np.linspace(0, 2.4, points + (kind == "steps"))
    if kind == "steps":
        heights = log_uniform(rng, 1e-4, 1e-3, count * points).reshape(count, points)
        return plates(
            "hemispheres", count, surface=rg.SandGrain(height=rg.Along(x[:-1], heights, kind))
        )
    speeds = np.outer(rng.uniform(10, 80, count), 1 + 0.1 * np.sin(2 * x))
    return plates(
        "hemispheres", count, velocity=rg.Along(x, speeds), surface=rg.SandGrain(height=3e-4)
    )


def _surface(rng: np.random.Generator, kind: str, count: int, stepped: bool) -> Any:
    height = log_uniform(rng, 1e-7, 1e-2, count)
    size = height
    if stepped:
        pattern = np.where(rng.random((count, 1)) < 0.5, [0, 1, 0], [1, 0.3, 1])
        size = rg.Along([0, 0.33, 0.66], height[:, None] * pattern, "steps")
    if kind == "smooth":
        return rg.Smooth()
    if kind in ("sand", "cebeci-chang"):
        return rg.SandGrain(height=size, model="nikuradse" if kind == "sand" else kind)
    if kind.startswith("han"):
        return rg.SandGrain(height=size, model="han", thermal_model=int(kind[-1]))
    if kind == "measured":
        field = rg.random_field(rq=0.25, correlation_length=1.0, step=0.15, points=128, seed=1)
        return field.scaled(size)
    return elements(kind, size, height * log_uniform(rng, 0.94, 30, count), rng.random(count))


def anywhere(flow: str, surface: str, gas: bool, count: int, seed: int = 0) -> Any:
    """Walls 1 m long: Re_L 1e4 to 1e9, k/L 1e-7 to 1e-2, Pr 0.5 to 100, Mach up to 6."""
    rng = np.random.default_rng([seed, FLOWS.index(flow), SURFACES.index(surface), gas])
    reynolds = log_uniform(rng, 1e4, 1e9, count)
    if gas:
        mach = rng.uniform(0.05, 1.5 if flow == "stagnation" else 6, count)
        speed, total = mach * 317.0, 250 * (1 + 0.2 * mach**2)
        density = reynolds * 1.6e-5 / speed
        fluid = rg.Air(pressure=density * 287.05 * 250, prandtl=rng.uniform(0.5, 1, count))
        hot = total * np.where(
            rng.random(count) < 0.7, rng.uniform(0.3, 0.7, count), rng.uniform(1.2, 1.5, count)
        )
    else:
        mach, speed, density = (
            np.zeros(count),
            log_uniform(rng, 1, 30, count),
            np.full(count, 1000.0),
        )
        prandtl = log_uniform(rng, 0.5, 6 if surface == "han-2" else 100, count)
        fluid = rg.Fluid(
            density=1000.0, viscosity=1000 * speed / reynolds, specific_heat=4000.0, prandtl=prandtl
        )
        hot = np.full(count, 300.0)
    arguments = {
        "length": 1.0, "velocity": speed, "temperature": 250.0, "fluid": fluid,
        "surface": _surface(rng, surface, count, flow == "roughness step"),
        "wall": rg.WallTemperature(hot),
    }  # fmt: skip
    x = np.linspace(0, 1, 21)
    # At a high Mach number a small rise in Ue is a large fall in pressure.
    change = (rng.uniform(-0.6, 1.0, count) / (1 + 0.6 * mach**2))[:, None]
    if flow == "gradient":
        arguments["velocity"] = rg.Along(x, speed[:, None] * (1 + change * x**2), "smooth")
    if flow == "corners":
        arguments["velocity"] = rg.Along(
            [0, 0.33, 0.66, 1], speed[:, None] * (1 + 0.6 * change * [0, 0, 1, 0.8])
        )
    if flow == "stagnation":
        angle = rng.uniform(1.2, 2.6, (count, 1))
        arguments["velocity"] = rg.Along(x, speed[:, None] * np.sin(angle * x), "smooth")
    if flow == "thermal steps":
        rise = (hot - (total if gas else 250))[:, None] * [0.3, 0.6, 1]
        arguments["wall"] = rg.WallTemperature(
            rg.Along([0, 0.33, 0.66], rise + (total[:, None] if gas else 250), "steps")
        )
    if flow == "blowing":
        arguments["blowing"] = (
            density * speed * rng.uniform(-0.003, 0.001, count) / (1 + 0.1 * mach**2)
        )
    if flow == "transition":
        arguments["transition"] = rg.Transition(
            onset=rng.uniform(0.02, 0.5, count) * np.minimum(1, 1e7 / reynolds)
        )
    if flow == "cone":
        arguments["radius"] = rg.Along([0, 1], [0, 0.2])
    if flow == "start":
        arguments["start"] = rg.Start(0.02, rng.uniform(3e-4, 3e-3, count))
    if flow == "wake":
        arguments["wake"] = 1.0
    return rg.BoundaryLayer(**arguments)
