"""A study's recordings that only MNE can give, as one covariance each."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _core, _mne
from ._config import Document, as_json
from ._source import Source, as_array

_OF_RECORDINGS = ("band", "bad", "missing", "missing_values", "columns")


def covariances_source(recordings: Iterable[Any], document: Document) -> Source:
    """Holds one recording at a time, and takes the keys that apply to them out of the document."""
    keys = document.setdefault("data", {})
    taken = {key: keys.pop(key) for key in _OF_RECORDINGS if key in keys}
    description: dict[str, Any] = {}
    covariances, files = [], []
    rounding = np.zeros(1)
    for number, recording in enumerate(recordings, 1):
        if not _mne.is_mne(recording):
            raise ValueError(f"data: item {number} is no Raw or Epochs; give covariances as a list")
        file = next(iter(getattr(recording, "filenames", [getattr(recording, "filename", None)])))
        files.append(os.fsdecode(file) if file else "")
        place = files[-1] or f"recording {number}"
        if not description:
            picks = taken.pop("columns", None)
            names = _mne.chosen_names(recording, picks)
            description = _mne.describe_channels(recording.info, names)
        if lacking := [name for name in names if name not in recording.ch_names]:
            raise ValueError(
                f"{place}: lacks the channels {lacking}, which the first recording has; name the "
                "channels that all of them share in columns="
            )
        if bad := [name for name in names if name in recording.info["bads"] and not picks]:
            raise ValueError(
                f"{place}: the channels {bad} are marked as bad here, but not in the first "
                "recording; interpolate them, or name the channels to use in columns="
            )
        source = _mne.mne_source(recording, names)
        own = taken | {"columns": list(range(1, len(names) + 1))}
        if _mne.is_epochs(recording):
            own = {key: own[key] for key in own if key != "bad"} | {"layout": "TCS"}
        assert source.values is not None
        try:
            covariance, variances = _core.recording_covariance(
                json.dumps({"data": own}), source.values, as_json(source.description)
            )
        except ValueError as error:
            raise ValueError(f"{place}:{str(error).removeprefix('data:')}") from None
        covariances.append(covariance)
        rounding = np.maximum(rounding, variances.ravel())
    keys["layout"] = "KNN"
    description |= {"rounding_variances": rounding, "relative_rounding": 0}
    if all(files) and len(set(files)) == len(files):
        description["files"] = files
    return Source(as_array(covariances), description)
