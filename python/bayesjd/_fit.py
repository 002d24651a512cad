"""One data set through the engine."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _mne
from ._config import Document, make_document
from ._design import take_design
from ._engine import Progress, sample
from ._frames import are_frames, frame_source, stack_source
from ._messages import WrongKeyword, warn
from ._mne_files import read_instead
from ._result import Result
from ._source import Source, as_labels, as_numbers, is_frame
from ._study import covariances_source
from ._trials import holds_covariances

Data = ArrayLike | os.PathLike[str] | Sequence[os.PathLike[str]]


def _is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _paths_in(data: Any) -> list[str]:
    items = data if isinstance(data, list | tuple) else [data]
    return [os.fsdecode(item) for item in items] if all(map(_is_path, items)) else []


def _are_recordings(data: Any) -> bool:
    return isinstance(data, list | tuple) and len(data) > 0 and all(map(_mne.is_mne, data))


def _source(data: Any, document: Document, has_labels: bool) -> Source:
    """Also sets the config keys that the data implies, such as its path or layout."""
    keys = document.setdefault("data", {})
    analysis = str(document.get("analysis")).lower()
    if data is None:
        return Source(None)
    if paths := _paths_in(data):
        keys["path"] = paths
        return Source(None)
    if is_frame(data):
        return frame_source(data, document, has_labels)
    if analysis == "study" and (isinstance(data, Iterator) or _are_recordings(data)):
        return covariances_source(data, document)
    if not _mne.is_mne(data):
        source = stack_source(data) if are_frames(data) else Source(as_numbers(data))
        array = source.values
        if array is not None and array.ndim == 3 and array.shape[1] == array.shape[2]:
            if analysis == "csp" and "layout" not in keys and not np.iscomplexobj(array):
                holds_covariances(array)  # refuses what is unclear, before KNN would decide it
            keys.setdefault("layout", "KNN")
        return source
    if analysis == "study":
        raise ValueError("data: is one recording; give a list, with one for each row of the design")
    if analysis not in ("ica", "bss", "csp", "cpca"):
        raise ValueError("data: is a recording; give analysis='ica', 'bss' or 'csp'")
    source = _mne.mne_source(
        data, data.ch_names if "columns" in keys else _mne.picked_names(data.info)
    )
    if _mne.is_raw(data):
        source.description["triggers"] = _mne.triggers_of(data)
    if _mne.is_epochs(data):
        keys["layout"] = "TCS"
        if analysis == "csp":
            source.description["labels"] = _mne.event_names(data)
    return source


def fit_quietly(
    data: Data | None,
    *,
    labels: ArrayLike | None = None,
    design: Any = None,
    config: Mapping[str, Any] | None = None,
    **options: Any,
) -> Result:
    """As `fit`, but the engine's warnings stay in the result."""
    running = {
        name: options.pop(name)
        for name in ("threads", "out", "force", "progress")
        if name in options
    }
    asked = make_document(config, options)
    described = take_design(design, asked)

    def run(given: Any) -> Result:
        document = copy.deepcopy(asked)
        source = _source(given, document, labels is not None)
        if labels is not None:
            source.description["labels"] = as_labels(labels)
        source.description.update(described)
        return sample(source, document, **running)

    paths = _paths_in(data)
    try:
        return run(data)
    except ValueError as error:
        if not paths or isinstance(error, WrongKeyword):
            raise
        refusal = error
    return run(read_instead(paths, refusal, apart=str(asked.get("analysis")).lower() == "study"))


def fit(
    data: Data | None,
    components: int | str | Iterable[int] | None = None,
    seed: int | None = None,
    *,
    labels: ArrayLike | None = None,
    design: Any = None,
    config: Mapping[str, Any] | None = None,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: Progress = None,
    **options: Any,
) -> Result:
    """Finds the common eigenvectors of K x N x N matrices, their number and their uncertainty.

    data: an array, a DataFrame, an MNE Raw or Epochs, the path of a data file or a list of paths;
        or None if `config` names the data. MNE, if it is installed, reads the formats that bayesjd
        does not, such as FIF. A study also takes a list or an iterator of MNE's objects.
        Matrices may be complex if they are Hermitian.
    labels: one for each trial or row, for the analyses "csp" and "cpca".
    design: a table with a row for each matrix, trial, row or file: a DataFrame, a dict of columns
        or a path. ``unit=`` names its column of subjects, and ``effects=`` a study's other columns.
    config: a config as a dict. `options` go over it, each by the last part of its key, as in
        ``ess=1000``, ``selection="evidence"`` or ``analysis="bss"``.
    out, force: also write a result folder with its report, and replace an earlier one.
    progress: a function that takes each line; or whether to show them, by default on a terminal or
        in a notebook.

    Issues each of the result's warnings as a FitWarning. Raises ValueError for bad data or options.
    """
    result = fit_quietly(
        data,
        components=components,
        seed=seed,
        labels=labels,
        design=design,
        config=config,
        threads=threads,
        out=out,
        force=force,
        progress=progress,
        **options,
    )
    for message in result.warnings:
        warn(message)
    return result
