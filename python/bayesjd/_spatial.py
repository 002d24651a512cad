"""What the estimators with filters and patterns share: their channels, and their plots."""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import Any

import numpy as np
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from . import _mne
from ._draws import Array
from ._estimator import Estimator
from ._projectors import check_prepared_alike, projected, projector_of
from ._source import as_array, column_indices, column_names


class SpatialEstimator(Estimator):
    """`filters_` and `patterns_` have one component a row, as in MNE."""

    filters_: Array
    patterns_: Array

    # The first release's pickles have none of these.
    _picks: list[int] | None = None  # the fitted channels among those of X, unless they are all
    _names: list[str] | None = None  # of the fitted channels
    _info: Any = None  # MNE's Info of the fitted channels
    _band: list[float] | None = None
    _rate: float | None = None

    def _choose_channels(
        self, X: Any, count: int, columns: Any, info: Any = None, picks: Any = None
    ) -> None:
        """`info` describes X if that is an array. `columns` is our option, and `picks` MNE's."""
        info = X.info if _mne.is_mne(X) else info
        names = column_names(X) if info is None else list(info["ch_names"])
        if info is not None and len(names) != count:
            raise ValueError(
                f"info has {len(names)} channels, but X has {count}; pick the same in both"
            )
        chosen = list(range(count))
        if columns:
            chosen = column_indices(columns, names, count)
        elif _mne.is_mne(X) or (info is not None and info["bads"]):
            chosen = [names.index(name) for name in _mne.picked_names(info, picks)]
        self._picks = None if chosen == list(range(count)) else chosen
        self._names = [names[index] for index in chosen] if names else None
        self._info = None if info is None else _mne.picked_info(info, chosen)
        self.ch_names_ = self._names
        self.n_features_in_ = count

    def _describe_channels(self) -> dict[str, Any]:
        if self._info is None:
            return {"channels": self._names or []}
        return _mne.describe_channels(self._info, self._info["ch_names"])

    def _kinds(self, count: int) -> list[str]:
        """Without an Info there is one type, which MNE takes for "mag"."""
        return ["mag"] * count if self._info is None else list(self._info.get_channel_types())

    def _rate_of(self, X: Any) -> float | None:
        if _mne.is_mne(X):
            return float(X.info["sfreq"])
        return self._rate or (None if self._info is None else float(self._info["sfreq"]))

    def _narrowed(self, values: Array) -> Array:
        """The fitted channels of an array that has X's along its second axis."""
        return values if self._picks is None else values[:, self._picks]

    def _channels_in(self, data: Any) -> list[str]:
        """Finds the fitted channels in an MNE object: by name if they have names, or by place."""
        if self._names:
            bads = () if self._info is None else self._info["bads"]
            _mne.check_has_channels(data, self._names, bads)
            return self._names
        for names in (data.ch_names, _mne.picked_names(data.info)):
            if len(names) == self.n_features_in_:
                return [names[index] for index in self._picks or range(len(names))]
        raise ValueError(
            f"X has {len(data.ch_names)} channels, and the fit {self.n_features_in_}; pick the same"
        )

    def _as_fitted(self, signals: Array, X: Any) -> Array:
        """Applies the projectors that were active in the fit to the signals of X, as MNE does."""
        if self._info is None:
            return signals
        names = self._info["ch_names"]
        if _mne.is_mne(X):
            check_prepared_alike(self._info, X.info, names)
        # The patterns show whether the fitted data lacked those directions. An array that was given
        # with an Info may not have.
        patterns, projector = self._mixing().T, projector_of(self._info, names)
        is_in_force = projected(patterns, projector, tolerance=1e-3) is patterns
        return projected(signals, projector) if is_in_force else signals

    def _picked(self, X: Any, **checks: Any) -> Array:
        """An array may hold all the channels of the fitted X, or only those that were used."""
        if _mne.is_mne(X):
            return _mne.signals(X, self._channels_in(X))
        count = len(self._picks or ())
        if count not in (0, self.n_features_in_) and np.shape(X)[1:2] == (count,):
            return as_array(check_array(X, **checks))
        return self._narrowed(validate_data(self, X, reset=False, dtype=np.float64, **checks))

    def _unmixing(self) -> Array:
        return self.filters_

    def _mixing(self) -> Array:
        return self.patterns_

    def _indices(self, name: str, given: int | Sequence[int] | None) -> list[int]:
        """Checks an argument that lists components. None stands for all of them."""
        count = len(self.filters_)
        listed = list(given) if isinstance(given, Set) else given
        indices = np.arange(count) if listed is None else np.atleast_1d(np.array(listed))
        if indices.size and not (
            indices.dtype.kind in "iu"
            and indices.ndim == 1
            and 0 <= indices.min() <= indices.max() < count
        ):
            raise ValueError(
                f"{name} is {given!r}; use indices of components, from 0 to {count - 1}"
            )
        return [int(index) for index in indices]

    def _plot(
        self, of: str, info: Any, components: int | Sequence[int] | None, keywords: dict[str, Any]
    ) -> Any:
        check_is_fitted(self)
        try:
            from . import _plots
        except ImportError as error:
            raise ImportError("plots need: pip install matplotlib") from error
        shown = self._indices("components", components)
        values = (self._unmixing() if of == "filters" else self._mixing())[shown]
        name_format = keywords.pop("name_format")
        titles = [name_format % index if "%" in name_format else name_format for index in shown]
        ends = None
        if keywords.pop("intervals", True) and self._has_intervals():
            ends = self._ends(of)[:, shown]
            if (degrees := self._degrees()) is not None:
                titles = [
                    f"{title}\n{_plots.reliability(sd)}"
                    for title, sd in zip(titles, degrees[shown], strict=True)
                ]
        info = self._fitted_info(info)
        names = self._names if info is None else info["ch_names"]
        return _plots.draw(_plots.Maps(values, ends, titles, names), info, keywords)

    def _fitted_info(self, info: Any) -> Any:
        """The fitted channels of that Info, or else of the fit's own, if it has one."""
        if info is None:
            return self._info
        probe = _mne.stand_in(info)
        names = self._channels_in(probe)
        return _mne.picked_info(info, [probe.ch_names.index(name) for name in names])
