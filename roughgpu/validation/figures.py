"""Measurements, with the models' curves through them."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from roughgpu.study.results.plots import BLUE, ORANGE, panels, styled
from roughgpu.validation.comparison import Comparison

STYLES = ((BLUE, "-", "+"), (ORANGE, "--", "x"), ("#2e8540", ":", "1"))


def _panel(axis: Any, group: list[Comparison]) -> None:
    first = group[0]
    axis.plot(first.x, first.measured, "ko", markersize=3.5, fillstyle="none", label="data")
    for one, (colour, line, marker) in zip(group, STYLES, strict=False):
        series = np.broadcast_to(one.series, one.x.shape)
        for index, value in enumerate(np.unique(series)):
            own = np.flatnonzero((series == value) | np.isnan(value))
            own, curve = own[np.argsort(one.x[own])], len(own) > 1 and not np.isnan(value)
            name = None if index else one.model
            style = line if curve else marker
            axis.plot(one.x[own], one.predicted[own], style, color=colour, lw=1.2, label=name)
    axis.locator_params("x", nbins=4)
    for name, values, span in (("x", first.x, 12), ("y", first.measured, 6)):
        if values.min() > 0 and values.max() > span * values.min():
            axis.set(**{f"{name}scale": "log"})
            scale = getattr(axis, f"{name}axis")
            scale.set_minor_formatter(NullFormatter())
            if values.max() < 99 * values.min():
                scale.set_major_locator(LogLocator(subs=(1, 3)))
                scale.set_major_formatter("{x:g}")
    axis.margins(y=0.2)  # room for the legend
    axis.set(xlabel=first.axis, ylabel=first.quantity)
    axis.set_title(textwrap.fill(first.data, 34), fontsize=9)
    axis.tick_params(labelsize=8)
    axis.legend(fontsize=6.5)


@styled
def figure(comparisons: list[Comparison]) -> Figure:
    """A panel for each quantity of each data set, with its first three models."""
    groups = defaultdict(list)
    for one in comparisons:
        if one.series is not None and len(one.x) > 2:
            groups[one.data, one.quantity].append(one)
    drawn, axes = panels(len(groups), 3, 2.7)
    for axis, group in zip(axes, groups.values(), strict=True):
        _panel(axis, group)
    return drawn
