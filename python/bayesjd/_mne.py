"""MNE's Raw, Epochs and Evoked as arrays. MNE is imported only once one of them is met."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._draws import Array
from ._source import Source, as_array, column_indices

Event = tuple[float, float, str]  # seconds from the first sample, seconds, label


def is_raw(data: object) -> bool:
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(data, mne.io.BaseRaw)


def is_epochs(data: object) -> bool:
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(data, mne.BaseEpochs)


def is_mne(data: object) -> bool:
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(data, mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked)


def joined(data: Any) -> Any:
    """scikit-learn splits Epochs into a list of single ones."""
    if not (isinstance(data, list) and data and all(map(is_epochs, data))):
        return data
    import mne

    first = data[0]
    events = np.vstack([epochs.events for epochs in data])
    events[:, 0] = np.arange(len(events))
    event_id = {name: code for epochs in data for name, code in epochs.event_id.items()}
    values = np.vstack([signals(epochs, first.ch_names) for epochs in data])
    return mne.EpochsArray(
        values,
        first.info,
        events,
        first.tmin,
        event_id,
        proj=False,
        on_missing="ignore",
        verbose="error",
    )


def stand_in(info: Any) -> Any:
    """An empty Evoked with those channels, since MNE picks channels only from objects."""
    import mne

    return mne.EvokedArray(np.zeros((info["nchan"], 1)), info, verbose="error")


def picked_info(info: Any, indices: list[int]) -> Any:
    import mne

    return mne.pick_info(info, indices, verbose="error")


def picked_names(info: Any, picks: Any = None) -> list[str]:
    """By default the channels that measure the brain, without the bad ones.

    MEG's reference sensors measure the room, so as in MNE's ICA they must be asked for by name.
    """
    probe = stand_in(info)
    try:
        probe.pick("data" if picks is None else picks, exclude="bads", verbose="error")
    except ValueError as error:
        if picks is not None:
            raise
        raise ValueError(
            "data: has no good channel of EEG, MEG or another data type; set the channel types, "
            "or choose channels with picks="
        ) from error
    words = [picks] if isinstance(picks, str | slice | None) else np.atleast_1d(picks).tolist()
    by_type = "ref_meg" not in words and any(word in (None, "data", "meg", "all") for word in words)
    kinds = zip(probe.ch_names, probe.get_channel_types(), strict=True)
    return [name for name, kind in kinds if not (by_type and kind == "ref_meg")]


def chosen_names(data: Any, columns: Any) -> list[str]:
    """The channels that the option `columns` gives by name or number, or else the default ones."""
    if not columns:
        return picked_names(data.info)
    names: list[str] = data.ch_names
    return [names[index] for index in column_indices(columns, names, len(names))]


def eog_names(data: Any, wanted: Any) -> list[str]:
    if wanted is None:
        kinds = zip(data.ch_names, data.get_channel_types(), strict=True)
        wanted = [name for name, kind in kinds if kind == "eog"]
    names = [wanted] if isinstance(wanted, str) else list(wanted)
    if not names or not set(names) <= set(data.ch_names):
        lacking = f"not all of {names}" if names else "no EOG channel"
        raise ValueError(f"data: has {lacking}; give ch_name, one of {data.ch_names}")
    return names


def check_has_channels(data: Any, names: list[str], fitted_bads: Sequence[str]) -> None:
    """`fitted_bads` were marked as bad in the fit too, and were picked all the same."""
    if absent := [name for name in names if name not in data.ch_names]:
        raise ValueError(f"data: lacks the fitted channels {absent}; fit again without them")
    if bad := [name for name in names if name in data.info["bads"] and name not in fitted_bads]:
        raise ValueError(
            f"data: the fitted channels {bad} are marked as bad here; interpolate them, or fit "
            "again without them"
        )


def signals(data: Any, names: list[str]) -> Array:
    """Channels x times, or trials x channels x times."""
    return as_array(data.get_data([data.ch_names.index(name) for name in names]))


def _positions(info: Any, names: list[str]) -> list[list[float] | None]:
    """Positions about the centre of the best-fitting sphere. Mixed types of sensor get none."""
    indices = [info["ch_names"].index(name) for name in names]
    points = np.array([info["chs"][index]["loc"][:3] for index in indices])
    known = np.isfinite(points).all(axis=1) & points.any(axis=1)
    if set(info.get_channel_types(indices)) not in ({"eeg"}, {"csd"}, {"mag"}) or known.sum() < 5:
        return []
    # |p - c|^2 = r^2 is linear in c and in r^2 - |c|^2.
    terms = np.column_stack([2 * points[known], np.ones(known.sum())])
    centre = np.linalg.lstsq(terms, (points[known] ** 2).sum(axis=1), rcond=1e-6)[0][:3]
    if np.linalg.norm(centre) > 0.07:  # metres; a few sensors in one place fix no sphere
        centre = np.array([0, 0, 0.04])
    return [
        (point - centre).tolist() if has else None for point, has in zip(points, known, strict=True)
    ]


def describe_channels(info: Any, names: list[str]) -> dict[str, Any]:
    return {"channels": names, "positions": _positions(info, names)}


def events_of(raw: Any) -> list[Event]:
    """The annotations, relabelled for the engine: "boundary" is a cut, "bad..." a bad stretch."""
    events = []
    marks = raw.annotations
    for onset, duration, label in zip(marks.onset, marks.duration, marks.description, strict=True):
        start, lower = float(onset - raw.first_time), str(label).lower()
        is_cut = lower.startswith("edge") or lower == "boundary"
        if is_cut or (lower.startswith("bad") and duration == 0):
            events.append((start, 0.0, "boundary"))
        else:
            events.append((start, float(duration), str(label).replace("boundary", "edge")))
    return events


def triggers_of(raw: Any) -> dict[str, list[Any]]:
    """The channels that `mne.find_events` reads: the samples where each steps, and its codes."""
    kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    names = [name for name, kind in kinds if kind == "stim"]
    names = [name for name in ("STI101", "STI 014") if name in names][:1] or names
    triggers: dict[str, list[Any]] = {}
    for name in names:
        codes = np.nan_to_num(signals(raw, [name])[0])
        firsts = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]])
        triggers[name] = [firsts.tolist(), codes[firsts].tolist()]
    return triggers


def is_bad(event: Event) -> bool:
    return event[2].lower().startswith("bad")


def good_rows(events: list[Event], rate: float, count: int) -> NDArray[np.bool_]:
    return ~_core.marked_rows(events, rate, count)[0]


def breaks(raw: Any) -> list[int]:
    """The rows that no filter may reach across: the cuts, and both ends of each bad stretch."""
    if not is_raw(raw):
        return []
    marks = [event for event in events_of(raw) if is_bad(event) or event[2] == "boundary"]
    cuts = [(onset + delay, 0.0, "boundary") for onset, length, _ in marks for delay in (0, length)]
    rows = _core.marked_rows(cuts, raw.info["sfreq"], raw.n_times)[1]
    return sorted(row for row in rows if 0 < row < raw.n_times)


def event_names(epochs: Any) -> list[str]:
    """The name of each epoch's event. The epochs are loaded first, since that may drop some."""
    epochs.drop_bad(verbose="error")
    name_of = {code: name for name, code in epochs.event_id.items()}
    return [name_of.get(code, str(code)) for code in epochs.events[:, 2].tolist()]


def mne_source(data: Any, names: list[str]) -> Source:
    description = describe_channels(data.info, names) | {"rate": float(data.info["sfreq"])}
    values = signals(data, names)
    if is_epochs(data):
        return Source(values, description | {"event_time": -float(data.tmin)})
    return Source(
        as_array(values.T), description | {"events": events_of(data) if is_raw(data) else []}
    )


def with_changed(data: Any, names: list[str], change: Callable[[Array], Array]) -> Any:
    """Copies `data`, and replaces the signals of those channels by what `change` makes of them."""
    import mne

    with mne.use_log_level("error"):
        copy = data.copy()
        if hasattr(copy, "load_data"):
            copy.load_data()
        picks = [copy.ch_names.index(name) for name in names]
        values = change(signals(copy, names))
        if is_raw(copy):
            copy[picks, :] = values
        elif is_epochs(copy):
            copy.get_data(copy=False)[:, picks] = values
        else:
            copy.data[picks] = values
    return copy


def like(data: Any, values: Array, names: list[str]) -> Any:
    """An object with the type, times and annotations of `data`, and new "misc" channels."""
    import mne

    info = mne.create_info(names, data.info["sfreq"], "misc")
    info.set_meas_date(data.info["meas_date"])
    if is_epochs(data):
        return mne.EpochsArray(
            values,
            info,
            data.events,
            data.tmin,
            data.event_id,
            metadata=data.metadata,
            on_missing="ignore",
            verbose="error",
        )
    if not is_raw(data):
        return mne.EvokedArray(values, info, data.times[0], data.comment, data.nave)
    raw = mne.io.RawArray(values, info, data.first_samp, verbose="error")
    marks = data.annotations
    onsets = marks.onset - (data.first_time if marks.orig_time is None else 0)
    return raw.set_annotations(
        mne.Annotations(onsets, marks.duration, marks.description, marks.orig_time)
    )


def get_spatial_filter_from_estimator(estimator: Any, info: Any, **keywords: Any) -> Any:
    """MNE's function of this name, with the `patterns_method` that it infers for its own CSP."""
    import mne.decoding

    keywords["patterns_method"] = keywords.get("patterns_method") or "pinv"
    return mne.decoding.get_spatial_filter_from_estimator(estimator, info, **keywords)
