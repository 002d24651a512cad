"""What the scikit-learn transformers share: they fit the mode, and the rest on demand."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from numbers import Integral
from statistics import NormalDist
from typing import Any, TypeVar

import joblib
import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from ._config import Document, changed, make_document
from ._draws import Array
from ._engine import Modes, find_modes, sample
from ._intervals import check_level
from ._labels import Indices
from ._messages import FitWarning, check_choice, warn
from ._renumbering import estimator_warnings
from ._result import Estimate, Result
from ._source import Source
from ._threads import default_threads

Seed = int | np.random.RandomState | np.random.Generator | None
Self = TypeVar("Self", bound="Estimator")

_PICKLE_VERSION = 2
_RESAMPLES = 100
_LEAST_COSINE = 0.99  # between a component and the same one in another run
_OF_THE_RUN = ("out", "force", "progress")


class _NotConverged(FitWarning, ConvergenceWarning):  # type: ignore[misc]
    """A warnings filter for either of its bases catches it."""


class _DataDropped(ValueError, AttributeError):
    """As an AttributeError it lets `hasattr` say that there is no `result_`."""


def seed_from(state: Seed) -> int:
    if isinstance(state, np.random.Generator):
        return int(state.integers(2**31 - 1))
    if isinstance(state, int | np.integer):
        return int(state)
    return int(check_random_state(state).randint(2**31 - 1))


def normal_reach(level: float) -> float:
    """Half the width of a normal interval, in sds."""
    return NormalDist().inv_cdf((1 + level) / 2)


def _modes_of(result: Result) -> Modes:
    def mode(estimate: Estimate | None) -> Array | None:
        return None if estimate is None else estimate.mode

    held_out, check = result.held_out, result.document["check"]
    return Modes(
        result.B.mode,
        result.eigenvalues.mode,
        result.warnings,
        result.document["warning_codes"],
        mode(result.filters),
        mode(result.patterns),
        mode(result.explained),
        held_out["holding"] if held_out and held_out["components"] is not None else None,
        result.structure,
        check["inseparable"],
        [
            number
            for number, (sd, spread) in enumerate(
                zip(check["direction_sd"], check["spread"], strict=True), 1
            )
            if sd is None and spread is not None
        ],
    )


class Estimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """`n_components` keeps the leading components of a fit at full rank.

    A pickle holds only plain values and arrays, so that it does not depend on the internal classes.
    """

    n_components: Any
    random_state: Seed
    n_jobs: int | None
    options: Mapping[str, Any] | None
    _resampled: Result | None = None  # a run without chains
    _saved: dict[str, Array] | None = None  # what `drop_data` kept of the intervals, if it ran

    @property
    def result_(self) -> Result:
        """The whole posterior. It is sampled when it is first asked for."""
        check_is_fitted(self)
        if self._saved is not None:
            raise _DataDropped("result_ needs the data that drop_data() has dropped; fit again")
        if "result_" not in self.__dict__:
            self._tell(_modes_of(self._sample()))
        stored: Result = self.__dict__["result_"]
        return stored

    @result_.setter
    def result_(self, result: Result) -> None:
        self.__dict__["result_"] = result

    def interval(self, of: str = "patterns", level: float = 0.9) -> tuple[Array, Array]:
        """The lower and upper ends of the robust intervals, shaped as `patterns_`.

        `of` is "patterns" or "filters". The first call resamples the data.
        """
        check_choice("of", of, ("patterns", "filters"))
        check_level(level)
        self._check_has_intervals()
        lower, upper = self._ends(of, level)
        return lower, upper

    def direction_sd(self) -> Array:
        """Each component's robust sd in degrees, or NaN if its direction is unknown.

        The first call resamples the data.
        """
        self._check_has_intervals()
        if (degrees := self._degrees()) is None:
            raise ValueError("an older release fitted this, and made no check; fit it again")
        return degrees

    def drop_data(self: Self, *, intervals: bool = True) -> Self:
        """Forgets the training data and `result_`, so that a pickle is small and holds neither.

        It first resamples the data, so that `interval`, `direction_sd` and the marks in plots stay.
        ``intervals=False`` saves that time, and gives them up.
        """
        check_is_fitted(self)
        saved = {}
        if intervals and self._has_intervals():
            saved = {of: self._ends(of) for of in ("patterns", "filters")}
            saved |= {} if (degrees := self._degrees()) is None else {"degrees": degrees}
        self._saved = saved
        for name in ("_values", "_description", "_resampled", "result_"):
            self.__dict__.pop(name, None)
        return self

    def _run(self, document: Document) -> Result:
        running = {key: value for key, value in (self.options or {}).items() if key in _OF_THE_RUN}
        return sample(self._source(), document, self._threads(), **running)

    def _sample(self) -> Result:
        result = self.result_ = self._run(self._document)
        return result

    def _must_sample(self) -> bool:
        """A result folder and a choice by the evidence both need the draws."""
        by_evidence = str(self._document.get("model", {}).get("selection")).lower() == "evidence"
        return by_evidence or bool((self.options or {}).get("out"))

    def _without_chains(self) -> Document:
        count = self._document.get("robust", {}).get("resamples", "auto")
        count = _RESAMPLES if str(count).lower() == "auto" else count
        return changed(self._document, stop={"draws": 0}, robust={"resamples": count})

    def _surest(self) -> Result:
        """Resamples need no chains. The posterior is sampled only if there can be none."""
        check_is_fitted(self)
        at_hand: Result | None = vars(self).get("result_")
        if "_document" not in vars(self) or self._must_sample() or (at_hand and at_hand.resamples):
            return self.result_
        if self._resampled is None:
            self._resampled = self._run(self._without_chains())
            if self._resampled.resamples:
                self._tell(_modes_of(self._resampled))
        return self._resampled if self._resampled.resamples else self.result_

    def _has_intervals(self) -> bool:
        if self._saved is not None:
            return bool(self._saved)
        result = self._surest()
        return bool(result.resamples) or result.draws["log_likelihood"].size > 0

    def _check_has_intervals(self) -> None:
        if self._has_intervals():
            return
        raise ValueError(
            "the mode alone has no intervals, and nothing was resampled; fit again without draws=0"
            if self._saved is None
            else "drop_data() kept no intervals, and they need the data; fit again"
        )

    def _tell(self, modes: Modes) -> None:
        """Issues each warning once. The estimator must have its components."""
        columns, signs = self._matches(modes.B if modes.patterns is None else modes.patterns)
        index_of = {int(columns[n]) + 1: int(n) for n in np.flatnonzero(np.isfinite(signs))}
        for code, message in estimator_warnings(modes, index_of):
            if message not in self._said:
                self._said.append(message)
                warn(message, _NotConverged if code == "unconverged" else FitWarning)

    def _matches(self, patterns: Array) -> tuple[Indices, Array]:
        """For each component its column among these, and the sign there; NaN if it has none."""
        cosines = self._cosines(patterns)
        if cosines.size == 0:
            return np.zeros(len(cosines), dtype=np.intp), np.full(len(cosines), np.nan)
        columns = np.abs(cosines).argmax(axis=1)
        best = cosines[np.arange(len(cosines)), columns]
        return columns, np.where(np.abs(best) < _LEAST_COSINE, np.nan, np.sign(best))

    def _cosines(self, patterns: Array) -> Array:
        """How alike each component, in a row, is to each of these patterns."""
        gains = self._unmixing() @ patterns
        return np.array(gains / np.linalg.norm(gains, axis=1, keepdims=True))

    def _counterparts(self, result: Result) -> tuple[Indices, Array]:
        columns, signs = self._matches((result.patterns or result.B).mode)
        if lost := np.flatnonzero(np.isnan(signs)).tolist():
            warn(
                f"Sampling ended in another mode, which lacks the components at indices {lost}. "
                "They are not determined, and their intervals are NaN."
            )
        return columns, signs

    def _ends(self, of: str, level: float = 0.9) -> Array:
        """The lower and the upper ends, each as components x the channels that the engine saw."""
        if self._saved is not None:
            ends = self._saved[of]
            return np.array(
                ends + (ends - ends.mean(axis=0)) * (normal_reach(level) / normal_reach(0.9) - 1)
            )
        result = self._surest()
        name = of if getattr(result, of) else "B"
        estimate = getattr(result, name)
        if result.check and result.check.resamples > 0:
            reach = normal_reach(level) * estimate.robust_sd
            ends = np.array([estimate.mode - reach, estimate.mode + reach])
        elif level == 0.9:  # these need no draws, which keep_draws may have dropped
            ends = np.array([estimate.lower, estimate.upper])
        else:
            ends = np.array(result.interval(lambda draw: draw[name], level))
        if name != "filters":
            ends = ends.swapaxes(1, 2)
        columns, signs = self._counterparts(result)
        return np.sort(ends[:, columns] * signs[:, None], axis=0)

    def _degrees(self) -> Array | None:
        """None for a fit of the first release, which made no check."""
        if self._saved is not None:
            return self._saved["degrees"].copy() if "degrees" in self._saved else None
        result = self._surest()
        if result.check is None:
            return None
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
        """Keeps what sampling will need. `source` must not share the caller's array.

        The caller passes the modes to `_tell` once it has chosen its components.
        """
        self._values, self._description, self._document = (
            source.values,
            source.description,
            document,
        )
        self._said: list[str] = []
        self._resampled = self._saved = None
        if self._must_sample():
            return _modes_of(self._sample())
        return find() if find else find_modes(source, document, self._threads())

    def __dir__(self) -> list[str]:
        """scikit-learn reads every listed attribute, as in a notebook, and that must not sample."""
        names = [name for name in object.__dir__(self) if name != "result_" or name in vars(self)]
        return [name for name in names if hasattr(self, name)]

    def __sklearn_is_fitted__(self) -> bool:
        return "filters_" in self.__dict__ or "components_" in self.__dict__

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out what can be made again without rewriting a result folder."""
        state = dict(super().__getstate__(), _pickle_version=_PICKLE_VERSION)
        state.pop("_resampled", None)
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
