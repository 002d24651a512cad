"""What ICA and SOBI share: recordings in, and sources or cleaned recordings out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from . import _mne
from ._config import Document
from ._draws import Array
from ._engine import Modes
from ._messages import suggests_keywords, warn
from ._recording import good_samples, recording_source
from ._signals import band_passed
from ._source import Source, as_array, is_frame
from ._spatial import SpatialEstimator

Self = TypeVar("Self", bound="Separation")

_EOG_BAND = (1, 10)  # Hz


class Separation(SpatialEstimator):
    _prefix = ""  # of the sources' names

    @suggests_keywords
    def fit(
        self: Self,
        X: Any,
        y: Any = None,
        *,
        picks: Any = None,
        start: float | None = None,
        stop: float | None = None,
        decim: int | None = None,
        reject: Mapping[str, float] | None = None,
        flat: Mapping[str, float] | None = None,
        tstep: float = 2.0,
        reject_by_annotation: bool = True,
        verbose: object = None,
    ) -> Self:
        """X is a Raw, Epochs, samples x channels, or trials x channels x times.

        The keywords are MNE's, and need one of its objects. `decim` has no effect: the spectra
        need every sample.
        """
        document = self._begin(**self._settings())
        keys = document.setdefault("data", {})
        self._band, self._rate, self.exclude = keys.get("band"), keys.get("rate"), []
        if _mne.is_mne(X := _mne.joined(X)):
            picks = y if picks is None and _mne.is_raw(X) else picks  # MNE's second argument
            self._choose_channels(X, len(X.ch_names), keys.pop("columns", None), picks=picks)
            assert self._names is not None
            source = recording_source(
                X,
                self._names,
                start=start,
                stop=stop,
                reject=reject,
                flat=flat,
                tstep=tstep,
                reject_by_annotation=reject_by_annotation,
            )
            if _mne.is_epochs(X):
                keys.pop("bad", None)
        elif any(given is not None for given in (picks, start, stop, reject, flat)):
            raise ValueError(
                "picks, start, stop, reject and flat need a Raw or Epochs; index an array"
            )
        else:
            values = validate_data(self, X, dtype=np.float64, ensure_min_samples=2, allow_nd=True)
            self._choose_channels(X, values.shape[1], keys.pop("columns", None))
            values = self._narrowed(values)
            if values.ndim == 2 and len(values) < values.shape[1]:
                raise ValueError(
                    f"X has {len(values)} samples of {values.shape[1]} channels, too few to "
                    "separate sources. X is samples x channels, so give X.T, its transpose, if "
                    "its rows are the channels"
                )
            source = Source(values.copy(), self._describe_channels())

        self._tell(self._separate(source, document))
        return self

    @property
    def exclude(self) -> list[int]:
        """The components that `apply` removes in any case. A fit empties it."""
        components: list[int] = self.__dict__.setdefault("_exclude", [])
        return components

    @exclude.setter
    def exclude(self, components: Sequence[int]) -> None:
        self._exclude = np.atleast_1d(np.array(components)).tolist()

    def transform(self, X: Any) -> Array:
        """Samples x components, or trials x components x times, in the band of `options`."""
        sources = self._sources(X := _mne.joined(X), self._band)
        return sources.T if sources.ndim == 2 else sources

    def inverse_transform(self, X: ArrayLike) -> Array:
        """What the kept components hold of the channels. `apply` also keeps the rest."""
        check_is_fitted(self)
        sources: Array = check_array(X, allow_nd=True)
        if self._lost_share > 0:
            warn(
                f"inverse_transform loses the {100 * self._lost_share:.2g}% of the variance that "
                "lies outside the kept components. apply removes only those that you exclude."
            )
        if sources.ndim == 3:
            return self.patterns_.T @ sources + self.mean_[:, None]
        return sources @ self.patterns_ + self.mean_

    def get_sources(self, inst: Any) -> Any:
        """As `transform`, but an MNE object gives one of its own type."""
        if not _mne.is_mne(inst):
            return self.transform(inst)
        sources = self._sources(inst, self._band)
        return _mne.like(
            inst, sources, [f"{self._prefix}{n:03}" for n in range(len(self.filters_))]
        )

    def get_components(self) -> Array:
        """The patterns, as channels x components."""
        check_is_fitted(self)
        return self.patterns_.T

    @suggests_keywords
    def apply(
        self,
        inst: Any,
        include: Sequence[int] | None = None,
        exclude: Sequence[int] | None = None,
        *,
        verbose: object = None,
    ) -> Any:
        """A copy of the same type, less the components in `exclude` and in `self.exclude`.

        If `include` names any, it is less all the other kept components instead. As in MNE, the
        projectors that were active in the fit are applied first. Nothing else changes: no band
        filters it, and channels that were not fitted stay as they are.
        """
        check_is_fitted(self)
        removed = {
            *self._indices("exclude", self.exclude),
            *self._indices("exclude", [] if exclude is None else exclude),
        }
        if included := self._indices("include", [] if include is None else include):
            removed = set(range(len(self.filters_))) - set(included)
        filters, patterns = self.filters_[sorted(removed)], self.patterns_[sorted(removed)]

        def cleaned(signals: Array) -> Array:
            signals = self._as_fitted(signals, inst)
            return signals - patterns.T @ (filters @ (signals - self.mean_[:, None]))

        if _mne.is_mne(inst):
            return _mne.with_changed(inst, self._channels_in(inst), cleaned)
        signals = self._signals(inst)
        narrow = cleaned(signals).T if signals.ndim == 2 else cleaned(signals)
        values = np.array(as_array(inst))
        has_all_channels = values.shape[1] == self.n_features_in_
        values[:, self._picks if self._picks and has_all_channels else slice(None)] = narrow
        if is_frame(inst) and hasattr(inst, "index"):
            return type(inst)(values, index=inst.index, columns=inst.columns)
        return values

    @suggests_keywords
    def find_bads_eog(
        self, inst: Any, ch_name: str | Sequence[str] | None = None, threshold: float = 3.0
    ) -> tuple[list[int], Array]:
        """The components that follow an EOG channel, the closest first, and the correlations.

        Both sides are filtered to 1-10 Hz. A component is named if the size of its correlation lies
        `threshold` sds over the mean of those not yet named. `ch_name` may name a frontal channel.
        """
        if not _mne.is_mne(inst):
            raise ValueError("find_bads_eog needs a Raw or Epochs, for their channels and rate")
        names = _mne.eog_names(inst, ch_name)
        sources = self._sources(inst, _EOG_BAND)
        eyes = band_passed(
            _mne.signals(inst, names), _EOG_BAND, inst.info["sfreq"], _mne.breaks(inst)
        )
        both = np.concatenate([eyes, sources], axis=-2)
        if _mne.is_raw(inst):
            both = both[:, _mne.good_rows(_mne.events_of(inst), inst.info["sfreq"], inst.n_times)]
        count = len(names)
        scores = np.corrcoef(np.hstack(list(both)) if both.ndim == 3 else both)[:count, count:]
        named = np.zeros(scores.shape, dtype=bool)
        for sizes, found in zip(np.abs(scores), named, strict=True):
            for _ in range(2):
                found |= sizes > sizes[~found].mean() + threshold * sizes[~found].std()
        closest = np.argsort(-np.abs(scores).max(axis=0))
        return [int(n) for n in closest if named[:, n].any()], scores[0] if count == 1 else scores

    def plot_components(
        self,
        picks: int | Sequence[int] | None = None,
        ch_type: str | None = None,
        *,
        info: Any = None,
        inst: Any = None,
        **keywords: Any,
    ) -> Any:
        """Scalp maps, in which a cross marks each channel whose robust 90% interval includes 0.

        A title gives the direction's robust sd. ``intervals=False`` leaves both out, and resamples
        nothing. `info` or `inst` gives the positions after a fit to an array. Other keywords go to
        `mne.Evoked.plot_topomap`. Without positions it draws bars.
        """
        defaults = {"name_format": self._prefix + "%03d", "colorbar": False, "ch_type": ch_type}
        return self._plot(
            "patterns", info if inst is None else inst.info, picks, defaults | keywords
        )

    def _separate(self, source: Source, document: Document) -> Modes:
        assert source.values is not None
        keys = document.setdefault("data", {})
        keys["columns"] = list(range(1, source.values.shape[1] + 1))  # so all are signals
        if source.values.ndim == 3:
            keys["layout"] = "TCS"
        self._adapt(document, source.values)
        modes = self._find_modes(source, document)
        assert modes.filters is not None and modes.patterns is not None
        self._keep(modes.filters, modes.patterns.T)
        self._note_loss(modes.patterns)
        self.mean_: Array = good_samples(source, self._keeps_bad()).mean(axis=0)
        return modes

    def _keep(self, filters: Array, patterns: Array) -> None:
        """Takes the leading components."""
        self._set_components(filters, patterns, self._kept_count(len(filters)))

    def _set_components(self, filters: Array, patterns: Array, count: int) -> None:
        self.n_components_ = self._n_features_out = count
        self.components_ = self.filters_ = filters[:count].copy()
        self.patterns_ = patterns[:count].copy()
        self.mixing_ = self.patterns_.T

    def _keeps_bad(self) -> bool:
        return bool(self._document["data"].get("bad") == "keep")

    def _note_loss(self, every_pattern: Array) -> None:
        keeps_all = len(self.patterns_) == every_pattern.shape[1]
        kept, whole = (np.square(one).sum() for one in (self.patterns_, every_pattern))
        self._lost_share = 0.0 if keeps_all else float(1 - kept / whole)

    def _upgrade(self) -> None:
        super()._upgrade()
        if "result_" in self.__dict__ and self.result_.patterns is not None:
            self._note_loss(self.result_.patterns.mode)

    def _signals(self, X: Any) -> Array:
        """Channels x times, or trials x channels x times."""
        check_is_fitted(self)
        values = self._picked(X, allow_nd=True)
        return values.T if values.ndim == 2 and not _mne.is_mne(X) else values

    def _sources(self, X: Any, band: Sequence[float] | None) -> Array:
        centred = self._as_fitted(self._signals(X), X) - self.mean_[:, None]
        return band_passed(self.filters_ @ centred, band, self._rate_of(X), _mne.breaks(X))

    def _settings(self) -> dict[str, Any]:
        raise NotImplementedError

    def _adapt(self, document: Document, values: Array) -> None:
        """Fits the config to the data."""
