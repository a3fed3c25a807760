"""What `roughgpu edge` shows of a file of edge conditions."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from roughgpu.readers.edges.sides import EdgeFlow
from roughgpu.study.results.plots import BLUE, ORANGE, styled
from roughgpu.study.results.summary import TextTable


def sides_table(flows: dict[str, EdgeFlow]) -> TextTable:
    rows = []
    for name, flow in flows.items():
        speed = flow.velocity.values
        # Adding zero keeps a mirrored side from starting at -0.
        numbers = flow.length, flow.x[0] + 0.0, flow.x[-1], speed[0], speed.max(), speed[-1]
        rows.append([name, f"{len(speed):,}", *(f"{number:.4g}" for number in numbers)])
    header = ["side", "points", "length", "first x", "last x", "first Ue", "peak Ue", "last Ue"]
    return TextTable("Along the flow, in m and m/s", header, rows)


@styled
def figure(flows: dict[str, EdgeFlow]) -> Figure:
    shaped = all(flow.y is not None for flow in flows.values())
    page = Figure((8, 7 if shaped else 4.5), dpi=110, layout="constrained")
    axes = np.atleast_1d(page.subplots(1 + shaped))
    for (name, flow), colour in zip(flows.items(), (BLUE, ORANGE), strict=False):
        style = {"color": colour, "label": name, "marker": ".", "markersize": 3}
        axes[0].plot(flow.velocity.x, flow.velocity.values, **style)
        if flow.y is not None:
            axes[1].plot(flow.x, flow.y, **style)
            axes[1].plot(flow.x[0], flow.y[0], "ko")
            axes[1].set(xlabel="x (m); the flow starts at the dot", ylabel="y (m)")
            axes[1].set_aspect("equal", "datalim")
    axes[0].set(xlabel="distance along the wall (m)", ylabel="edge velocity (m/s)", ylim=0)
    axes[0].legend(frameon=False)
    return page
