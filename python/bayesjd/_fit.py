"""One data set through the engine."""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._exit import inside_engine, leave_if_exiting
from ._result import Array, Result

Data = ArrayLike | os.PathLike[str]

_SECTIONS = {
    "model": ("components", "basis", "likelihood", "noise", "selection", "prior"),
    "sampler": ("kernel", "bingham", "chains", "seed", "warmup"),
    "stop": ("rhat", "ess", "max_draws", "draws", "statistic"),
    "data": ("layout", "variable", "group", "columns", "missing", "bad", "rate", "sample_sizes"),
    "robust": ("resamples",),
    "bss": ("lags",),
    "ica": ("bands", "blocks"),
    "csp": ("classes", "band", "window", "shrinkage"),
}


class _NotNumbers(ValueError, TypeError):
    """Bad data, of the wrong type."""


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"{value!r} cannot be a config value")


def _document(config: Mapping[str, Any] | None, options: Mapping[str, Any]) -> dict[str, Any]:
    document: dict[str, Any] = json.loads(json.dumps(config or {}, default=_plain))
    analysis = str(options.get("analysis") or document.get("analysis")).lower()
    for name, value in options.items():
        section = next((title for title, names in _SECTIONS.items() if name in names), None)
        if name == "band" and analysis in ("bss", "ica"):
            section = "data"
        if value is not None:
            (document.setdefault(section, {}) if section else document)[name] = value
    return document


def _as_array(data: Data) -> Array:
    if np.ma.is_masked(data):
        data = np.where(np.ma.getmaskarray(np.asanyarray(data)), np.nan, np.asarray(data))
    array = np.asarray(data)
    if np.iscomplexobj(array):
        raise ValueError("data: holds complex values; give the real part if that is what you mean")
    try:
        return np.ascontiguousarray(array, dtype=np.float64)
    except TypeError as error:
        raise _NotNumbers(
            f"data: is a {type(data).__name__} that holds no plain numbers ({error}); "
            "give an array of numbers, or the path of a file"
        ) from error


class _ProgressLine:
    """Rewrites one line of standard error, once a fit has lasted long enough to need it."""

    def __init__(self, delay: float) -> None:
        self._due = time.monotonic() + delay
        self._width = 0

    def __call__(self, line: str) -> None:
        if time.monotonic() >= self._due:
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(line)

    def close(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)


def fit(
    data: Data | None,
    components: int | str | Iterable[int] | None = None,
    seed: int | None = None,
    *,
    labels: ArrayLike | None = None,
    config: Mapping[str, Any] | None = None,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool | Callable[[str], None] | None = None,
    **options: Any,
) -> Result:
    """Finds the common eigenvectors of K x N x N matrices, their number and their uncertainty.

    data: an array, the path of a data file, or None if `config` names the data.
    labels: one for each trial or row, for the analyses "csp" and "cpca".
    config: a config as a dict. `options` go over it, each by the last part of its key, as in
        ``ess=1000``, ``selection="evidence"`` or ``analysis="bss"``.
    out, force: also write a result folder with its report, and replace an earlier one.
    progress: a function that takes each line; or whether to show them, by default on a terminal or
        in a notebook.

    Raises ValueError for bad data or options.
    """
    document = _document(config, {"components": components, "seed": seed, **options})
    array = None
    if isinstance(data, str | os.PathLike):
        document.setdefault("data", {})["path"] = os.fspath(data)
    elif data is not None:
        array = _as_array(data)
        if array.ndim == 3 and array.shape[1] == array.shape[2]:
            document.setdefault("data", {}).setdefault("layout", "KNN")
    names = [] if labels is None else [str(label) for label in np.asarray(labels).ravel()]

    line = _ProgressLine(0 if progress else 1)
    watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    show = (
        progress
        if callable(progress)
        else line
        if progress or (progress is None and watched)
        else None
    )

    def watch(news: str | None) -> None:
        leave_if_exiting()
        if news and show is not None:
            show(news)

    settings = json.dumps(document, default=_plain)
    try:
        with inside_engine():
            text, draws = _core.run(
                settings, array, names, threads or 0, os.fspath(out or ""), force, watch
            )
    finally:
        line.close()
    return Result(json.loads(text), draws)
