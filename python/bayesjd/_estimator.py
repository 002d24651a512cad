"""The analyses as scikit-learn transformers. Each keeps its whole posterior in `result_`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from ._fit import fit
from ._result import Array

Self = TypeVar("Self", bound="_Analysis")
Seed = int | np.random.RandomState | None


class _Analysis(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """`n_components` keeps the leading components of a fit at full rank."""

    n_components: int | None
    random_state: Seed
    n_jobs: int | None
    options: Mapping[str, Any] | None

    def _run(self: Self, data: Array, y: Any, **options: Any) -> Self:
        count = self.n_components
        if count is not None and not (isinstance(count, Integral) and count >= 1):
            raise ValueError(f"n_components is {count!r}; use 1 or more, or None for all")
        seed = self.random_state
        if not isinstance(seed, int | np.integer):
            seed = check_random_state(seed).randint(2**31 - 1)
        labels = None
        if y is not None:
            self.classes_, labels = np.unique(y, return_inverse=True)
        threads = max(self.n_jobs or 0, 0)
        self.result_ = fit(
            data,
            seed=int(seed),
            labels=labels,
            threads=threads,
            **{**options, **(self.options or {})},
        )
        if not self.result_.converged and self.result_.draws["log_likelihood"].size > 0:
            warnings.warn(self.result_.warnings[0], ConvergenceWarning, stacklevel=3)
        self._n_features_out = min(count or self.result_.components, self.result_.components)
        return self

    def _keep_filters(self) -> None:
        """Both have one component a row, as in MNE."""
        assert self.result_.filters is not None and self.result_.patterns is not None
        self.filters_ = self.result_.filters.mode[: self._n_features_out]
        self.patterns_ = self.result_.patterns.mode.T[: self._n_features_out]

    def _checked(self, X: ArrayLike, **checks: Any) -> Array:
        check_is_fitted(self)
        checked: Array = validate_data(self, X, reset=False, dtype=np.float64, **checks)
        return checked


class CSP(_Analysis):
    """Common spatial patterns of epochs (trials x channels x times) or of trial covariances.

    `transform` gives each trial's log variances, its variances if `log` is false, or with
    ``transform_into="csp_space"`` the filtered epochs or covariances. `reg` is the shrinkage.
    """

    def __init__(
        self,
        n_components: int | None = 4,
        *,
        reg: float | None = None,
        log: bool = True,
        transform_into: Literal["average_power", "csp_space"] = "average_power",
        random_state: Seed = 1,
        n_jobs: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.reg = reg
        self.log = log
        self.transform_into = transform_into
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.options = options

    def fit(self, X: ArrayLike, y: ArrayLike) -> CSP:
        if self.transform_into not in ("average_power", "csp_space"):
            raise ValueError(
                f"transform_into is {self.transform_into!r}; use 'average_power' or 'csp_space'"
            )
        trials, y = validate_data(self, X, y, allow_nd=True, dtype=np.float64)
        self._covariances = _holds_covariances(trials)
        if self._covariances:
            trials = (trials + trials.transpose(0, 2, 1)) / 2
        self._run(trials, y, analysis="csp", layout="KNN", shrinkage=self.reg)._keep_filters()
        return self

    def transform(self, X: ArrayLike) -> Array:
        trials = self._checked(X, allow_nd=True)
        if _holds_covariances(trials) != self._covariances:
            raise ValueError("X must be epochs if CSP was fitted to epochs, and else covariances")
        filtered: Array = self.filters_ @ trials
        if self._covariances:
            filtered = filtered @ self.filters_.T
        if self.transform_into == "csp_space":
            return filtered
        power: Array = (
            np.einsum("tii->ti", filtered) if self._covariances else filtered.var(2, ddof=1)
        )
        if not self.log:
            return power
        if flat := (np.flatnonzero((power <= 0).any(axis=1)) + 1).tolist():
            warnings.warn(
                f"Some features are -inf, since a component has no variance in trials {flat} "
                "(counting from 1). Leave out the flat trials or channels.",
                RuntimeWarning,
                stacklevel=2,
            )
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(power, 0))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags


def _holds_covariances(trials: Array) -> bool:
    if trials.ndim != 3:
        raise ValueError(
            f"X has shape {trials.shape}; give trials x channels x times, or covariances"
        )
    if trials.shape[1] != trials.shape[2]:
        return False
    return bool(np.abs(trials - trials.transpose(0, 2, 1)).max() <= 1e-5 * np.abs(trials).max())


class SOBI(_Analysis):
    """Second-order blind identification of samples x channels. `lags` is L for 1..L, or a list."""

    def __init__(
        self,
        n_components: int | None = None,
        *,
        lags: int | Sequence[int] = 12,
        random_state: Seed = 1,
        n_jobs: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.lags = lags
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.options = options

    def fit(self, X: ArrayLike, y: object = None) -> SOBI:
        samples = validate_data(self, X, dtype=np.float64, ensure_min_samples=2)
        every_column = range(1, samples.shape[1] + 1)
        lags, (length, channels) = self.lags, samples.shape
        # With fewer samples than channels it is probably transposed, and the engine says so.
        if isinstance(lags, int | np.integer) and channels < length <= lags:
            lags = length - 1
            warnings.warn(
                f"X has {length} samples, so only lags 1 to {lags} are used.", stacklevel=2
            )
        self._run(samples, None, analysis="bss", lags=lags, columns=every_column)._keep_filters()
        self.components_ = self.filters_
        self.mixing_ = self.patterns_.T
        self.mean_: Array = samples.mean(axis=0)
        return self

    def transform(self, X: ArrayLike) -> Array:
        return (self._checked(X) - self.mean_) @ self.filters_.T

    def inverse_transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        restored: Array = check_array(X) @ self.patterns_ + self.mean_
        return restored


class CommonPCA(_Analysis):
    """The principal components that the groups in `y` share."""

    def __init__(
        self,
        n_components: int | None = None,
        *,
        random_state: Seed = 1,
        n_jobs: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.options = options

    def fit(self, X: ArrayLike, y: ArrayLike) -> CommonPCA:
        samples, y = validate_data(self, X, y, dtype=np.float64, ensure_min_samples=2)
        self._run(samples, y, analysis="cpca")
        kept = slice(self._n_features_out)
        assert self.result_.explained is not None
        self.components_ = self.result_.B.mode.T[kept]
        self.explained_variance_ = self.result_.eigenvalues.mode[:, kept]
        self.explained_variance_ratio_ = self.result_.explained.mode[:, kept]
        self.mean_: Array = samples.mean(axis=0)
        return self

    def transform(self, X: ArrayLike) -> Array:
        return (self._checked(X) - self.mean_) @ self.components_.T

    def inverse_transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        restored: Array = check_array(X) @ self.components_ + self.mean_
        return restored

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
