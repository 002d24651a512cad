"""The analysis bss as an estimator."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._config import Document
from ._draws import Array
from ._estimator import Seed
from ._messages import check_choice, suggests_keywords, warn
from ._separation import Separation


class SOBI(Separation):
    """Second-order blind identification. `lags` is L for 1..L, or a list.

    With `basis="nonorthogonal"` the sources need not be uncorrelated after whitening, so that
    sensor noise no longer bends the result.
    """

    _prefix = "SOBI"
    basis = "orthogonal"  # for pickles from before it was an argument

    @suggests_keywords
    def __init__(
        self,
        n_components: int | None = None,
        *,
        lags: int | Sequence[int] = 12,
        basis: str = "orthogonal",
        random_state: Seed = 1,
        n_jobs: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.lags = lags
        self.basis = basis
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.options = options

    def _settings(self) -> dict[str, Any]:
        check_choice("basis", self.basis, ("orthogonal", "nonorthogonal"))
        chosen = {} if self.basis == "orthogonal" else {"basis": self.basis}
        return {"analysis": "bss", "lags": self.lags, **chosen}

    def _cosines(self, patterns: Array) -> Array:
        """With more sources than channels no filter isolates one, so the patterns are compared."""
        if patterns.shape[1] == 0 or np.allclose(
            self.filters_ @ self.mixing_, np.eye(len(self.filters_)), atol=1e-6
        ):
            return super()._cosines(patterns)
        own, others = (self.filters_ @ columns for columns in (self.mixing_, patterns))
        return np.array(
            (own / np.linalg.norm(own, axis=0)).T @ (others / np.linalg.norm(others, axis=0))
        )

    def _adapt(self, document: Document, values: Array) -> None:
        lags = document.get("bss", {}).get("lags")
        if values.ndim == 2 and isinstance(lags, int) and len(values) <= lags:
            document["bss"]["lags"] = len(values) - 1
            warn(f"X has {len(values)} samples, so only lags 1 to {len(values) - 1} are used.")
