"""Components as scalp maps through MNE, or else as bars."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from . import _core
from ._draws import Array
from ._messages import suggests_keywords

_HEAD_RADIUS = 0.095  # metres, as MNE draws it
_MOST_COLUMNS = 8
CROSS_MEANING = "×: the 90% interval includes 0"
CROSS = {
    "marker": "x",
    "markersize": 4,
    "markeredgecolor": "k",
    "markeredgewidth": 0.8,
    "linewidth": 0,
}


@dataclass(frozen=True)
class Maps:
    values: Array  # components x channels
    ends: Array | None  # the lower and the upper, each shaped as the values
    titles: list[str]
    names: list[str] | None


def reliability(degrees: float) -> str:
    return f"±{degrees:.2g}°" if np.isfinite(degrees) else "not determined"


def _placed(info: Any) -> list[int]:
    places = np.array([channel["loc"][:3] for channel in info["chs"]])
    return list(np.flatnonzero(np.isfinite(places).all(axis=1) & places.any(axis=1)))


def _with_positions(info: Any, names: list[str] | None) -> Any:
    """Its own positions, or else those of its 10-10 names. None if it has neither."""
    if info is not None and len(_placed(info)) > 2:
        return info
    positions = zip(names or [], _core.scalp_positions(names or []), strict=True)
    sites = {name: _HEAD_RADIUS * np.array(site) for name, site in positions if site}
    mne = sys.modules.get("mne")
    if not sites or mne is None:
        return None
    montage = mne.channels.make_dig_montage(sites, coord_frame="head")
    return mne.create_info(names, 1, "eeg").set_montage(
        montage, on_missing="ignore", verbose="error"
    )


def _grid(count: int) -> tuple[int, int]:
    return -(-count // _MOST_COLUMNS), min(count, _MOST_COLUMNS)


def _scalp_maps(maps: Maps, info: Any, keywords: dict[str, Any]) -> Any:
    import mne

    placed = _placed(info)
    values = maps.values[:, placed]
    if not keywords.get("colorbar", True):  # no scale is shown, so each map may have its own
        values = values / np.abs(values).max(axis=1, keepdims=True)
    evoked = mne.EvokedArray(values.T, mne.pick_info(info, placed), verbose="error")
    marks = maps.ends is not None and keywords.get("mask") is None
    if maps.ends is not None and marks:
        keywords["mask"] = ~(np.sign(maps.ends).prod(axis=0) > 0)[:, placed].T
        keywords["mask_params"] = keywords.get("mask_params") or dict(CROSS)
    if keywords.get("axes") is None and not {"nrows", "ncols"} & set(keywords):
        keywords |= {"nrows": _grid(len(values))[0], "ncols": "auto"}
    keywords = {"units": "AU", "scalings": 1, "cmap": "RdBu_r", "size": 1.2, "cbar_fmt": "%.2g"} | {
        key: value for key, value in keywords.items() if value is not None
    }
    figure = suggests_keywords(evoked.plot_topomap)(
        evoked.times, proj=False, show=False, **keywords
    )
    given_axes: Any = keywords.get("axes")
    own_figure = given_axes is None
    panels = [axes for axes in figure.axes if axes.images] if own_figure else np.ravel(given_axes)
    for axes, title in zip(panels, maps.titles, strict=False):
        axes.set_title(title, fontsize="medium")
    if marks and own_figure:
        figure.supxlabel(CROSS_MEANING, fontsize="small")
    return figure


def _bars(maps: Maps, given_axes: Any) -> Any:
    count, channels = maps.values.shape
    if given_axes is None:
        rows, columns = _grid(count)
        size = (1 + 1.7 * columns, rows * (1 + min(0.16 * channels, 6)))
        given_axes = plt.subplots(rows, columns, figsize=size, sharey=True, layout="constrained")[1]
        for unused in np.ravel(given_axes)[count:]:
            unused.set_visible(False)
    panels = np.ravel(given_axes)
    places = np.arange(channels)
    names = [name.replace("$", r"\$") for name in maps.names or map(str, places)]
    named = slice(None, None, 1 + channels // 48)
    for index, axes in enumerate(panels[:count]):
        axes.barh(places, maps.values[index], color="#56b4e9")
        if maps.ends is not None:
            axes.hlines(places, *maps.ends[:, index], color="k", linewidth=0.8)
        axes.set_yticks(places[named], names[named], fontsize="small")
        axes.set_ylim(channels - 0.5, -0.5)
        axes.set_title(maps.titles[index], fontsize="medium")
    panels[0].set_ylabel("channel")
    return panels[0].figure


def draw(maps: Maps, info: Any, keywords: dict[str, Any]) -> Any:
    show, title = keywords.pop("show", True), keywords.pop("title", None)
    info = _with_positions(info, maps.names)
    figure = (
        _bars(maps, keywords.get("axes")) if info is None else _scalp_maps(maps, info, keywords)
    )
    if title:
        figure.suptitle(title)
    if show and plt.get_backend().lower() != "agg":
        plt.show()
    return figure
