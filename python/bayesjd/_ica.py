"""The analysis ica as an estimator, with the arguments of MNE's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._draws import Array
from ._estimator import Seed, seed_from
from ._messages import ignores_keywords, suggests_keywords
from ._separation import Separation


class ICA(Separation):
    """Independent components, told apart by their spectra and the course of their power.

    They come in falling order of variance, and an `n_components` under 1 keeps those that hold that
    share of it. `rng` is MNE's name for `random_state`. Its `method`, `fit_params`, `max_iter`
    and `verbose` are accepted, so that calls written for MNE run, and have no effect.
    """

    _prefix = "ICA"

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

    def _settings(self) -> dict[str, Any]:
        return {"analysis": "ica"} | ({} if self.rng is None else {"seed": seed_from(self.rng)})

    def _kept(self, patterns: Array) -> list[int]:
        """Types of channels have other units, so each type counts by its number of channels."""
        kinds = np.array(self._kinds(len(patterns)))
        variances = np.zeros(patterns.shape[1])
        for kind in set(kinds):
            squares = np.square(patterns[kinds == kind])
            variances += squares.sum(axis=0) * len(squares) / (squares.sum() or 1)
        order = np.argsort(-variances, kind="stable")
        shares = variances[order] / variances.sum()
        if isinstance(self.n_components, float) and 0 < self.n_components < 1:
            count = int(np.searchsorted(shares.cumsum(), self.n_components)) + 1
        else:
            count = self._kept_count(len(order), "a share under 1, ")
        self.explained_variance_ratio_ = shares[:count]
        return [int(index) for index in order[:count]]
