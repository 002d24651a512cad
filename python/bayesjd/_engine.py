"""Calls into the engine, which show progress and can be interrupted. They issue no warnings."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from . import _core
from ._config import Document, as_json, changed, config_for_engine
from ._draws import Array
from ._exit import inside_engine, leave_if_exiting
from ._result import Result
from ._source import Source
from ._threads import default_threads

Progress = bool | Callable[[str], None] | None


@dataclass(frozen=True)
class Modes:
    """The arrays of a `Result` at the mode. Components count from 1 in its lists."""

    B: Array
    eigenvalues: Array
    warnings: list[str]
    codes: list[str]
    filters: Array | None = None
    patterns: Array | None = None
    explained: Array | None = None
    holding: list[int] | None = None
    structure: str | None = None
    inseparable: Sequence[Sequence[int]] = ()
    undetermined: Sequence[int] = ()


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


@contextlib.contextmanager
def _watching(progress: Progress) -> Iterator[Callable[[str | None], None]]:
    line = _ProgressLine(0 if progress else 1)
    if progress is None:
        progress = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)

    def watch(news: str | None) -> None:
        leave_if_exiting()
        if news and progress:
            (progress if callable(progress) else line)(news)

    try:
        with inside_engine():
            yield watch
    finally:
        line.close()


def sample(
    source: Source,
    document: Document,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: Progress = None,
) -> Result:
    source = source.in_real_numbers()
    config, description = config_for_engine(document), as_json(source.description)
    threads = threads or default_threads()
    with _watching(progress) as watch:
        text, draws, resamples, fitted = _core.run(
            config, source.values, description, threads, os.fsencode(out or ""), force, watch
        )
    return Result(json.loads(text), draws, resamples, fitted)


def find_modes(source: Source, document: Document, threads: int | None = None) -> Modes:
    source = source.in_real_numbers()
    assert source.values is not None
    config = as_json(changed(document, stop={"draws": 0}, robust={"resamples": 0}))
    threads = threads or default_threads()
    with _watching(False) as watch:
        return Modes(
            **_core.modes(config, source.values, as_json(source.description), threads, watch)
        )
