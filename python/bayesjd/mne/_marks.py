"""Adds what is uncertain to the maps that MNE has drawn of an ICA's components."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from numpy.typing import NDArray

from .._draws import Array
from .._plots import CROSS, CROSS_MEANING, reliability


def _sensor_places(axes: Any) -> Array:
    """Empty if MNE drew no dots for the sensors."""
    dots = [one.get_offsets() for one in axes.collections if isinstance(one, PathCollection)]
    return np.array(dots[0] if dots else [])


def mark_maps(
    panels: Iterable[Any], info: Any, unsure: NDArray[np.bool_], degrees: Array, own_figure: bool
) -> None:
    """`unsure` is channels x components. Maps that merge channels, as of gradiometers, get none."""
    kinds = np.array(info.get_channel_types())
    is_good = ~np.isin(info["ch_names"], info["bads"])
    for axes in panels:
        # MNE's title names the component, and the type of channel if there are several.
        if not (title := re.match(r"ICA(\d+)(?: \((\w+)\))?", axes.get_title())):
            continue
        index, drawn = int(title[1]), is_good & (kinds == (title[2] or kinds[0]))
        axes.set_xlabel(reliability(degrees[index]), fontsize="medium", labelpad=1)
        if len(places := _sensor_places(axes)) == drawn.sum():
            axes.plot(*places[unsure[drawn, index]].T, scalex=False, scaley=False, **CROSS)
            if own_figure:
                axes.figure.supxlabel(CROSS_MEANING, fontsize="small")
