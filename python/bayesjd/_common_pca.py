"""Common principal components as a scikit-learn transformer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from ._draws import Array
from ._estimator import Estimator, Seed
from ._labels import Labels
from ._messages import check_choice, suggests_keywords, warn
from ._source import Source, column_names


class CommonPCA(Estimator):
    """The principal components that the groups in `y` share. `interval` is of `components_`.

    With `basis="partial"` it finds how many they share, keeps only those, and names the level of
    Flury's hierarchy in `structure_`.
    """

    basis = "orthogonal"  # for pickles from before it was an argument

    @suggests_keywords
    def __init__(
        self,
        n_components: int | None = None,
        *,
        basis: str = "orthogonal",
        random_state: Seed = 1,
        n_jobs: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.basis = basis
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.options = options

    def fit(self, X: ArrayLike, y: ArrayLike) -> CommonPCA:
        check_choice("basis", self.basis, ("orthogonal", "partial"))
        chosen = {} if self.basis == "orthogonal" else {"basis": self.basis}
        document = self._begin(analysis="cpca", **chosen)
        samples, y = validate_data(self, X, y, dtype=np.float64, ensure_min_samples=2)
        labels = Labels.of(y)
        self.classes_ = labels.classes
        description = labels.description() | {"channels": column_names(X)}
        modes = self._find_modes(Source(samples.copy(), description), document)
        self._n_features_out = self._kept_count(modes.B.shape[1])
        kept = slice(self._n_features_out)
        assert modes.explained is not None
        self.components_: Array = modes.B.T[kept]
        self.explained_variance_ = modes.eigenvalues[:, kept]
        self.explained_variance_ratio_ = modes.explained[:, kept]
        self.mean_: Array = samples.mean(axis=0)
        self.structure_ = modes.structure
        self._tell(modes)
        if self._n_features_out == 0:
            warn("The groups share no eigenvector, so transform returns no column.")
        return self

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        samples: Array = validate_data(self, X, reset=False, dtype=np.float64)
        return (samples - self.mean_) @ self.components_.T

    def inverse_transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        restored: Array = check_array(X, ensure_min_features=0) @ self.components_ + self.mean_
        return restored

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
