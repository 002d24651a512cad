"""The analysis ica as an estimator, with the arguments of MNE's."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ._config import changed
from ._draws import Array
from ._engine import sample
from ._estimator import Seed, seed_from
from ._messages import ignores_keywords, suggests_keywords
from ._separation import Separation
from ._source import Source

if TYPE_CHECKING:
    from . import mne


class ICA(Separation):
    """Independent components, told apart by their spectra and the course of their power.

    They come in falling order of variance, and an `n_components` under 1 keeps those that hold that
    share of it. `rng` is MNE's name for `random_state`. Its `method`, `fit_params`, `max_iter`
    and `verbose` are accepted, so that calls written for MNE run, and have no effect.
    """

    _prefix = "ICA"
    _others: Array | None = None  # the filters and patterns beyond `n_components`

    @ignores_keywords(quietly=("max_iter", "verbose"), with_warning=("method", "fit_params"))
    @suggests_keywords
    def __init__(
        self,
        n_components: int | float | None = None,
        *,
        random_state: Seed = 1,
        rng: Seed = None,
        n_jobs: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.random_state = random_state
        self.rng = rng
        self.n_jobs = n_jobs
        self.options = options

    def to_mne(self, info: Any = None) -> mne.ICA:
        """This fit as a `bayesjd.mne.ICA`. A fit to an array needs the `info` of its channels.

        It has all the components, those beyond `n_components` last, since MNE can remove one only
        if it has the whole decomposition.
        """
        check_is_fitted(self)
        from .mne._ica import from_estimator

        if (info := self._fitted_info(info)) is None:
            raise ValueError(
                "this ICA was fitted to an array; give to_mne the info of its channels"
            )
        if self._document.get("model", {}).get("components"):
            raise ValueError(
                "MNE needs all the components; fit again without the option components"
            )
        whole = copy.copy(self)
        whole._said, whole.exclude = list(self._said), self.exclude
        whole._resampled = self._resampled
        if self._lost_share > 0:
            if self._others is None:
                raise ValueError(
                    "an older release fitted this, and kept too few components for MNE; fit again"
                )
            filters, patterns = np.hstack([[self.filters_, self.patterns_], self._others])
            whole._set_components(filters, patterns, len(filters))
        return from_estimator(whole, info, "epochs" if self._has_epochs() else "raw")

    def _has_epochs(self) -> bool:
        return bool(self._document["data"].get("layout") == "TCS")

    def _fit_prepared(self, source: Source, info: Any) -> None:
        """Fits samples that MNE has chosen. MNE's log has told what it left out, and their rank."""
        document = self._begin(**self._settings())
        self._info = info
        modes = self._separate(source, document)
        notes = zip(modes.codes, modes.warnings, strict=True)
        self._said += [words for code, words in notes if code == "input"]
        self._tell(modes)

    def _resampled_patterns(self, least: int) -> Array:
        """Resamples x channels x components: all that are at hand, but at least that many."""
        result = self._surest()
        if result.resamples and len(result.resamples["patterns"]) < least:
            more = changed(self._without_chains(), robust={"resamples": least})
            result = sample(self._source(), more, self._threads())
        if not result.resamples:
            if least == 0:
                return np.empty((0, *self.mixing_.shape))
            raise ValueError(
                "there are no resamples; fit a longer recording, and without the option resamples=0"
            )
        columns, signs = self._matches(result.B.mode)
        if np.isnan(signs).any():
            raise ValueError(
                "the resamples lie around another mode than this fit; fit again, with the option "
                f"resamples={max(least, 100)}"
            )
        patterns: Array = result.resamples["patterns"][:, :, columns] * signs
        return patterns

    def _settings(self) -> dict[str, Any]:
        return {"analysis": "ica"} | ({} if self.rng is None else {"seed": seed_from(self.rng)})

    def _keep(self, filters: Array, patterns: Array) -> None:
        """Types of channels have other units, so each type counts by its number of channels."""
        kinds = np.array(self._kinds(patterns.shape[1]))
        variances = np.zeros(len(patterns))
        for kind in set(kinds):
            squares = np.square(patterns.T[kinds == kind])
            variances += squares.sum(axis=0) * len(squares) / (squares.sum() or 1)
        order = np.argsort(-variances, kind="stable")
        shares = variances[order] / variances.sum()
        if isinstance(self.n_components, float) and 0 < self.n_components < 1:
            count = min(int(np.searchsorted(shares.cumsum(), self.n_components)) + 1, len(order))
        else:
            count = self._kept_count(len(order), "a share under 1, ")
        self.explained_variance_ratio_ = shares[:count]
        self._set_components(filters[order], patterns[order], count)
        self._others = np.array([filters[order[count:]], patterns[order[count:]]])
