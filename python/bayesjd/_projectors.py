"""What MNE has done to the channels of a fit: its projectors, and MEG's compensation."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._draws import Array
from ._messages import warn

# Projecting again moves a channel by less than this share, even after storage in single precision.
_UNMOVED = 1e-5


class _OtherGrade(ValueError, RuntimeError):
    """MNE calls that a RuntimeError, and the engine calls bad data a ValueError."""


def _active(info: Any, names: list[str]) -> list[Any]:
    return [
        one for one in info["projs"] if one["active"] and set(one["data"]["col_names"]) & set(names)
    ]


def projector_of(info: Any, names: list[str]) -> Array | None:
    """The active projectors as one matrix over those channels, if there are any."""
    if not (active := _active(info, names)):
        return None
    import mne

    plain = mne.create_info(names, info["sfreq"], info.get_channel_types(names))
    probe = mne.EvokedArray(np.eye(len(names)), plain, verbose="error")
    matrix: Array = probe.add_proj(active, verbose="error").apply_proj(verbose="error").data
    return matrix


def projected(signals: Array, projector: Array | None, tolerance: float = _UNMOVED) -> Array:
    """Channels are the last axis but one. What is projected already comes back as it is."""
    if projector is None:
        return signals
    moved: Array = projector @ signals
    others = (*range(signals.ndim - 2), -1)
    change = np.abs(moved - signals).max(axis=others)
    return signals if (change <= tolerance * np.abs(signals).max(axis=others)).all() else moved


def check_prepared_alike(fitted: Any, given: Any, names: list[str]) -> None:
    """Compares the Info of new data with that of the fit."""
    grades = [info.compensation_grade or 0 for info in (fitted, given)]
    if fitted.compensation_grade is not None and grades[0] != grades[1]:
        raise _OtherGrade(
            f"data: its compensation grade is {grades[1]}, but that of the fit is {grades[0]}; "
            f"call apply_gradient_compensation({grades[0]}) on it first"
        )
    known = {one["desc"] for one in _active(fitted, names)}
    if extra := [one["desc"] for one in _active(given, names) if one["desc"] not in known]:
        warn(
            f"The projectors {extra} are active in this data, but were not in the fit, so its "
            "components differ. Call apply_proj() before the fit, or make Epochs with proj=False."
        )
