"""Many data sets, here or on any concurrent.futures executor."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, TypeVar, overload

from ._fit import Data, fit
from ._result import Result

Key = TypeVar("Key")
Outcome = Result | ValueError


def _fit_or_refusal(data: Data, options: dict[str, Any]) -> Outcome:
    try:
        return fit(data, **options)
    except ValueError as error:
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

    A data set that is refused gives a warning, and its ValueError in place of a result. On an
    executor each fit has one thread unless `threads` says otherwise. Results do not depend on where
    they ran.
    """
    if "out" in options:
        raise ValueError("batch writes no folders; use `bayesjd batch`, or call fit for each")
    named = dict(datasets) if isinstance(datasets, Mapping) else dict(enumerate(datasets))
    if executor is None:
        outcomes = {name: _fit_or_refusal(data, options) for name, data in named.items()}
    else:
        options = {"threads": 1, "progress": False, **options}
        futures = {
            name: executor.submit(_fit_or_refusal, data, options) for name, data in named.items()
        }
        try:
            outcomes = {name: future.result() for name, future in futures.items()}
        finally:
            for future in futures.values():
                future.cancel()
    for name, outcome in outcomes.items():
        if isinstance(outcome, ValueError):
            warnings.warn(f"data set {name!r} was refused: {outcome}", stacklevel=2)
    return outcomes if isinstance(datasets, Mapping) else list(outcomes.values())
