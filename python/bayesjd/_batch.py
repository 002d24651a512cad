"""Many data sets, here or on any concurrent.futures executor."""

from __future__ import annotations

import uuid
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, Future
from typing import Any, TypeVar, overload

from ._fit import Data, fit_quietly
from ._messages import warn
from ._result import Result

Key = TypeVar("Key")
Outcome = Result | Exception


def _fit_or_error(data: Data, options: dict[str, Any], call: str = "") -> Outcome:
    """`call` is unique, since Dask takes equal arguments for equal results though files change."""
    try:
        return fit_quietly(data, **options)
    except Exception as error:
        return error


def _submit(executor: Executor, data: Data, options: dict[str, Any]) -> Future[Outcome] | Exception:
    try:
        return executor.submit(_fit_or_error, data, options, uuid.uuid4().hex)
    except Exception as error:  # as when the data cannot be pickled
        return error


def _collect(submitted: Future[Outcome] | Exception) -> Outcome:
    try:
        return submitted if isinstance(submitted, Exception) else submitted.result()
    except Exception as error:  # as when a worker has died
        return error


@overload
def batch(
    datasets: Mapping[Key, Data], executor: Executor | None = None, **options: Any
) -> dict[Key, Outcome]: ...


@overload
def batch(
    datasets: Iterable[Data], executor: Executor | None = None, **options: Any
) -> list[Outcome]: ...


def batch(datasets: Any, executor: Executor | None = None, **options: Any) -> Any:
    """Fits each data set with the options of `fit`; a list gives a list, and a dict a dict.

    A data set that fails gives a warning, and its exception in place of a result: a ValueError if
    it was refused. On an executor each fit has one thread unless `threads` says otherwise. Results
    do not depend on where they ran.
    """
    if "out" in options:
        raise ValueError("batch writes no folders; use `bayesjd batch`, or call fit for each")
    named = dict(datasets) if isinstance(datasets, Mapping) else dict(enumerate(datasets))
    if executor is None:
        outcomes = {name: _fit_or_error(data, options) for name, data in named.items()}
    else:
        options = {"threads": 1, "progress": False, **options}
        futures = {}
        try:
            for name, data in named.items():
                futures[name] = _submit(executor, data, options)
            outcomes = {name: _collect(future) for name, future in futures.items()}
        finally:
            for future in futures.values():
                if not isinstance(future, Exception):
                    future.cancel()
    for name, outcome in outcomes.items():
        if isinstance(outcome, ValueError):
            warnings.warn(f"data set {name!r} was refused: {outcome}", stacklevel=2)
        elif isinstance(outcome, Exception):
            warnings.warn(f"data set {name!r} failed: {outcome!r}", stacklevel=2)
        else:
            for message in outcome.warnings:
                warn(f"data set {name!r}: {message}")
    return outcomes if isinstance(datasets, Mapping) else list(outcomes.values())
