"""A recording for ICA or SOBI, with the parts that MNE's arguments leave out marked as bad."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _mne
from ._draws import Array
from ._projectors import projected, projector_of
from ._source import Source, as_array


def _rejected(
    pieces: Array,
    kinds: list[str],
    reject: Mapping[str, float] | None,
    flat: Mapping[str, float] | None,
) -> NDArray[np.bool_]:
    """Judges pieces x channels x times by their peak-to-peak values, as MNE does."""
    spans = np.ptp(pieces, axis=2)
    most = np.array([(reject or {}).get(kind, np.inf) for kind in kinds])
    least = np.array([(flat or {}).get(kind, -np.inf) for kind in kinds])
    return np.array(((spans > most) | (spans < least)).any(axis=1))


def _row(time: float | None, rate: float, default: int) -> int:
    """MNE takes a float for seconds, and an int for a sample."""
    return default if time is None else int(time * rate if isinstance(time, float) else time)


def recording_source(
    data: Any,
    names: list[str],
    *,
    start: float | None = None,
    stop: float | None = None,
    reject: Mapping[str, float] | None = None,
    flat: Mapping[str, float] | None = None,
    tstep: float = 2.0,
    reject_by_annotation: bool = True,
) -> Source:
    source = _mne.mne_source(data, names)
    assert source.values is not None
    # Restricted to the picked channels, a projector removes other directions, so it acts again.
    projector = projector_of(data.info, names)
    kinds, rate = data.get_channel_types(names), data.info["sfreq"]
    if _mne.is_epochs(data):
        if start is not None or stop is not None:
            raise ValueError("start and stop are for a Raw; crop the Epochs instead")
        values = projected(source.values, projector)
        kept = ~_rejected(values, kinds, reject, flat)
        if not kept.any():
            raise ValueError("reject and flat leave no epoch; loosen them")
        return Source(values[kept], source.description)

    values = projected(source.values.T, projector).T
    rows = len(values)
    first, end = max(_row(start, rate, 0), 0), min(_row(stop, rate, rows), rows)
    if first >= end:
        raise ValueError(f"start and stop leave none of the {rows} samples; widen them")
    events = source.description["events"]
    events = [event for event in events if reject_by_annotation or not _mne.is_bad(event)]
    events = [(onset - first / rate, duration, label) for onset, duration, label in events]
    values = values[first:end]
    step = max(int(np.ceil(tstep * rate)), 1)
    for row in range(0, len(values), step) if reject or flat else ():
        if _rejected(values[row : row + step].T[None], kinds, reject, flat)[0]:
            events.append((row / rate, step / rate, "BAD_reject"))
    return Source(as_array(values), source.description | {"events": events})


def good_samples(source: Source, keeps_bad: bool = False) -> Array:
    """Samples x channels, of all that the engine fits."""
    values = source.values
    assert values is not None
    if values.ndim == 3:
        return np.vstack(list(values.swapaxes(1, 2)))
    if not keeps_bad and (events := source.description.get("events")):
        return values[_mne.good_rows(events, source.description["rate"], len(values))]
    return values
