"""Small study files, and the command line in a process of its own."""

import subprocess
import sys

import roughgpu as rg

COMMAND = [sys.executable, "-m", "roughgpu"]
SPEED = '{ distribution = "uniform", low = 20, high = 80 }'
FLOW = {
    "length": '"2.4 m"',
    "velocity": SPEED,
    "temperature": "300",
    "fluid": "{ density = 1.2, viscosity = 1.8e-5, specific_heat = 1005, prandtl = 0.71 }",
    "surface": '{ kind = "Hemispheres", diameter = "1.27 mm", spacing = "2.54 mm" }',
    "wall": '{ kind = "WallTemperature", value = 315 }',
}


def hemispheres(diameter='"1.27 mm"', spacing='"2.54 mm"'):
    return f'{{ kind = "Hemispheres", diameter = {diameter}, spacing = {spacing} }}'


def write(folder, top="samples = 64", x="[1.0, 2.4]", name="study.toml", **flow):
    """Keywords are TOML values of the flow; None leaves one out."""
    lines = [top, f"x = {x}" if x else "", "[flow]"]
    lines += [f"{key} = {value}" for key, value in (FLOW | flow).items() if value is not None]
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name


def run(folder, *arguments, **flow):
    return rg.run_study(
        write(folder, *arguments, **flow), folder / "out.zarr", overwrite=True
    ).load()


def command(folder, *arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], cwd=folder, capture_output=True, text=True, **options
    )
