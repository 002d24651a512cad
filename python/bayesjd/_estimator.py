"""What the scikit-learn transformers share: they fit the mode, and sample only on demand."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import joblib
import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from ._config import Document, make_document
from ._draws import Array
from ._engine import Modes, default_threads, find_modes, sample
from ._labels import Indices
from ._messages import FitWarning, check_choice, warn
from ._result import Estimate, Result
from ._source import Source

Seed = int | np.random.RandomState | np.random.Generator | None

_PICKLE_VERSION = 2
_OF_THE_RUN = ("out", "force", "progress")


class _NotConverged(FitWarning, ConvergenceWarning):  # type: ignore[misc]
    """A warnings filter for either of its bases catches it."""


def _pass_on(message: str, category: type[Warning] = FitWarning) -> None:
    numbers_components = re.search(r"omponents? \d", message) is not None
    warn(message + " (Components count from 1, as in result_.)" * numbers_components, category)


def seed_from(state: Seed) -> int:
    if isinstance(state, np.random.Generator):
        return int(state.integers(2**31 - 1))
    if isinstance(state, int | np.integer):
        return int(state)
    return int(check_random_state(state).randint(2**31 - 1))


def _modes_of(result: Result) -> Modes:
    def mode(estimate: Estimate | None) -> Array | None:
        return None if estimate is None else estimate.mode

    held_out = result.held_out
    return Modes(
        result.B.mode,
        result.eigenvalues.mode,
        [],
        [],
        mode(result.filters),
        mode(result.patterns),
        mode(result.explained),
        held_out["holding"] if held_out and held_out["components"] is not None else None,
        result.structure,
    )


class Estimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """`n_components` keeps the leading components of a fit at full rank.

    A pickle holds only plain values and arrays, so that it does not depend on the internal classes.
    """

    n_components: Any
    random_state: Seed
    n_jobs: int | None
    options: Mapping[str, Any] | None

    @property
    def result_(self) -> Result:
        """The whole posterior. It is sampled when it is first asked for."""
        check_is_fitted(self)
        if "result_" not in self.__dict__:
            self._sample()
        stored: Result = self.__dict__["result_"]
        return stored

    @result_.setter
    def result_(self, result: Result) -> None:
        self.__dict__["result_"] = result

    def interval(self, of: str = "patterns") -> tuple[Array, Array]:
        """The lower and upper ends of the robust 90% intervals, shaped as `patterns_`.

        `of` is "patterns" or "filters". This samples the posterior.
        """
        check_choice("of", of, ("patterns", "filters"))
        return self._interval_in(self._sampled(), of)

    def direction_sd(self) -> Array:
        """Each component's robust sd in degrees, or NaN if its direction is unknown.

        This samples the posterior.
        """
        return self._direction_sd_in(self._sampled())

    def _sample(self) -> Result:
        running = {key: value for key, value in (self.options or {}).items() if key in _OF_THE_RUN}
        result = sample(self._source(), self._document, self._threads(), **running)
        self.result_ = result
        failed = not result.converged and result.draws["log_likelihood"].size > 0
        for place, message in enumerate(result.warnings):
            if message not in self._said:
                _pass_on(message, _NotConverged if failed and place == 0 else FitWarning)
        return result

    def _sampled(self) -> Result:
        if self.result_.draws["log_likelihood"].size == 0:
            raise ValueError("the mode alone has no intervals; fit again without draws=0")
        return self.result_

    def _counterparts(self, result: Result) -> tuple[Indices, Array]:
        """For each component its column in the result, and the sign there; NaN if it has none."""
        gains = self._unmixing() @ (result.patterns or result.B).mode
        if len(gains) == 0:
            return np.zeros(0, dtype=np.intp), np.zeros(0)
        columns = np.abs(gains).argmax(axis=1)
        cosines = gains[np.arange(len(gains)), columns] / np.linalg.norm(gains, axis=1)
        if lost := np.flatnonzero(np.abs(cosines) < 0.99).tolist():
            warn(
                f"Sampling ended in another mode, which lacks the components at indices {lost}. "
                "They are not determined, and their intervals are NaN."
            )
        return columns, np.where(np.abs(cosines) < 0.99, np.nan, np.sign(cosines))

    def _interval_in(self, result: Result, of: str) -> tuple[Array, Array]:
        estimate = getattr(result, of) or result.B
        ends = np.array([estimate.lower, estimate.upper])
        if estimate.robust_lower is not None:
            ends = np.array([estimate.robust_lower, estimate.robust_upper])
        if estimate is not result.filters:
            ends = ends.swapaxes(1, 2)
        columns, signs = self._counterparts(result)
        lower, upper = np.sort(ends[:, columns] * signs[:, None], axis=0)
        return lower, upper

    def _direction_sd_in(self, result: Result) -> Array:
        if result.check is None:
            raise ValueError("an older release fitted this, and made no check; fit it again")
        columns, signs = self._counterparts(result)
        degrees = np.array(result.check.direction_sd, dtype=float)[columns]
        return np.where(np.isnan(signs), np.nan, degrees)

    def _unmixing(self) -> Array:
        """The components' filters, over the channels that the engine saw."""
        components: Array = self.components_
        return components

    def _source(self) -> Source:
        return Source(self._values, self._description)

    def _threads(self) -> int:
        jobs = self.n_jobs or 0
        if jobs >= 0:
            return jobs
        return min(max(int(joblib.cpu_count()) + 1 + jobs, 1), default_threads())

    def _begin(self, **options: Any) -> Document:
        """Forgets an earlier fit, and makes the config. The user's options go over these."""
        for name in [name for name in self.__dict__ if name.endswith("_") and name[0] != "_"]:
            del self.__dict__[name]
        options = {"seed": seed_from(self.random_state), **options, **(self.options or {})}
        config = options.pop("config", None)
        document = make_document(
            config, {key: options[key] for key in options if key not in _OF_THE_RUN}
        )
        if document.get("data", {}).get("missing_values", "none") != "none":
            raise ValueError(
                "an estimator takes no missing_values, since transform must keep every row; drop "
                "those rows from X first, or use bayesjd.fit"
            )
        return document

    def _kept_count(self, available: int, others: str = "") -> int:
        count = self.n_components
        if count is not None and not (isinstance(count, Integral) and int(count) >= 1):
            raise ValueError(f"n_components is {count!r}; use 1 or more, {others}or None for all")
        return min(int(count or available), available)

    def _find_modes(
        self, source: Source, document: Document, find: Callable[[], Modes] | None = None
    ) -> Modes:
        """Keeps what sampling will need. `source` must not share the caller's array."""
        self._values, self._description, self._document = (
            source.values,
            source.description,
            document,
        )
        self._said: list[str] = []
        by_evidence = str(document.get("model", {}).get("selection")).lower() == "evidence"
        if by_evidence or (self.options or {}).get("out"):  # neither can do without draws
            return _modes_of(self._sample())
        modes = find() if find else find_modes(source, document, self._threads())
        self._said = modes.warnings
        for message in self._said:
            _pass_on(message)
        return modes

    def __dir__(self) -> list[str]:
        """scikit-learn reads every listed attribute, as in a notebook, and that must not sample."""
        names = [name for name in object.__dir__(self) if name != "result_" or name in vars(self)]
        return [name for name in names if hasattr(self, name)]

    def __sklearn_is_fitted__(self) -> bool:
        return "filters_" in self.__dict__ or "components_" in self.__dict__

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out the draws if they can be made again without rewriting a result folder."""
        state = dict(super().__getstate__(), _pickle_version=_PICKLE_VERSION)
        if "_document" in state and not (self.options or {}).get("out"):
            state.pop("result_", None)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        version = state.pop("_pickle_version", 1)
        if version > _PICKLE_VERSION:
            raise ValueError(
                "this pickle's format is newer than bayesjd reads; install a newer one"
            )
        super().__setstate__(state)
        if version == 1:
            self._upgrade()

    def _upgrade(self) -> None:
        """Completes a pickle of the first release, which has `result_` and fewer arguments."""
        for name, parameter in inspect.signature(type(self)).parameters.items():
            if parameter.default is not parameter.empty:
                self.__dict__.setdefault(name, parameter.default)
