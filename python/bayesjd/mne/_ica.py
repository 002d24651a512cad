"""A subclass of MNE's ICA, in which MNE prepares and applies and bayesjd only unmixes.

MNE scales the channels by `pre_whitener_`, and turns them to the principal components in the rows
of `pca_components_`. Its `mixing_matrix_` holds the patterns in the leading ones of those.
"""

from __future__ import annotations

import contextlib
import copy
import re
import time
from typing import Any

import mne
import numpy as np

from .. import _core, _ica, _mne
from .._draws import Array
from .._estimator import Seed, normal_reach
from .._messages import check_count, suggests_keywords, warn
from .._recording import good_samples, recording_source
from .._source import Source, as_array

_METHOD = "bayesjd"
_PICKLE_VERSION = 1
_OWN_STATE = ("_estimator", "_to_principal", "_mixings", "_degrees", "n_jobs")


class ICA(mne.preprocessing.ICA):  # type: ignore[misc]
    """`mne.preprocessing.ICA`, with bayesjd's unmixing and the uncertainty of its components.

    The arguments and methods are MNE's. `method`, `fit_params` and `max_iter` have no effect, and
    without a seed the seed is 1. `n_jobs` is the number of threads, by default every usable core.
    """

    __module__ = "bayesjd.mne"  # the name by which pickles know the class

    _estimator: _ica.ICA | None = None  # holds the recording, so that it can be resampled
    _to_principal: Array  # from the estimator's channels to the leading principal components
    _mixings: Array | None = None  # one for each resample, once `drop_data` has kept them
    _degrees: Array | None = None  # the same for `direction_sd`

    @suggests_keywords
    def __init__(
        self,
        n_components: int | float | None = None,
        *,
        noise_cov: Any = None,
        rng: Seed = None,
        random_state: Seed = None,
        method: str = _METHOD,
        fit_params: dict[str, Any] | None = None,
        max_iter: int | str = "auto",
        allow_ref_meg: bool = False,
        n_jobs: int | None = None,
        verbose: Any = None,
    ) -> None:
        super().__init__(
            n_components,
            noise_cov=noise_cov,
            max_iter=max_iter,
            allow_ref_meg=allow_ref_meg,
            verbose=verbose,
        )
        if rng is not None and random_state is not None:
            raise TypeError("rng and random_state both give the seed; give only one")
        if method != _METHOD or fit_params:
            warn("method and fit_params have no effect, since bayesjd has one method of its own.")
        self.rng, self.random_state, self.n_jobs = rng, random_state, n_jobs
        self.method = _METHOD
        self.fit_params: dict[str, Any] = {}

    def fit(
        self,
        inst: Any,
        picks: Any = None,
        start: float | None = None,
        stop: float | None = None,
        decim: int | None = None,
        reject: dict[str, float] | None = None,
        flat: dict[str, float] | None = None,
        tstep: float = 2.0,
        reject_by_annotation: bool = True,
        verbose: Any = None,
    ) -> ICA:
        """As in MNE, but `decim` thins only the PCA, since the spectra need every sample."""
        chosen: dict[str, Any] = {"start": start, "stop": stop, "reject": reject, "flat": flat}
        chosen |= {"tstep": tstep, "reject_by_annotation": reject_by_annotation}
        with contextlib.nullcontext() if verbose is None else mne.use_log_level(verbose):
            earlier = dict(vars(self))
            try:
                super().fit(inst, picks, decim=decim, **chosen)
                began = time.monotonic()
                chosen = chosen if _mne.is_raw(inst) else {}  # MNE ignores them for Epochs
                self._unmix(recording_source(inst, self.ch_names, **chosen))
            except BaseException:  # or the principal components would pass for a fit
                self.__dict__ = earlier
                raise
            mne.utils.logger.info(f"Unmixing by bayesjd took {time.monotonic() - began:.1f}s more.")
        return self

    def direction_sd(self) -> Array:
        """Each component's robust sd in degrees, or NaN if its direction is unknown.

        The first call resamples the recording.
        """
        if self._degrees is not None:
            return self._degrees.copy()
        return self._resampling().direction_sd()

    def resampled(self, n: int = 20) -> list[Any]:
        """Fits to `n` resamples of the recording, as plain MNE ICA objects.

        Their components have this one's order and signs, and they start with its `exclude`.
        """
        check_count("n", n)
        shared = {name: value for name, value in vars(self).items() if name not in _OWN_STATE}
        fits = []
        for mixing in self._resampled_mixings(n)[:n]:
            fit = mne.preprocessing.ICA()
            vars(fit).update(copy.deepcopy(shared))
            fit.mixing_matrix_, fit.unmixing_matrix_ = mixing.copy(), np.linalg.inv(mixing)
            fits.append(fit)
        return fits

    def drop_data(self, *, intervals: bool = True) -> ICA:
        """Forgets the recording, which the object holds only in order to resample it.

        It first makes and keeps 100 resamples. ``intervals=False`` saves that time and memory, and
        gives up `resampled`, `direction_sd`, the marks in maps and the support of labels.
        """
        self._check_fitted()
        if not intervals:
            self._mixings = self._degrees = None
        elif self._estimator is not None:
            self._degrees = self.direction_sd()
            self._mixings = self._resampled_mixings(0)
        self._estimator = None
        return self

    def plot_components(
        self, picks: Any = None, ch_type: str | None = None, *, intervals: bool = True, **rest: Any
    ) -> Any:
        """MNE's maps, in which a cross marks each channel whose robust 90% interval includes 0.

        Under each map stands the robust sd of its direction. ``intervals=False`` leaves both out,
        and resamples nothing. The other arguments are MNE's.
        """
        from ._marks import mark_maps

        show = rest.pop("show", True)
        drawn = super().plot_components(picks, ch_type, show=False, **rest)
        if intervals and (self._estimator is not None or self._degrees is not None):
            maps = self.pca_components_[: self.n_components_].T @ self._resampled_mixings(0)
            reach = normal_reach(0.9) * maps.std(axis=0, ddof=1) if len(maps) else 0
            unsure = np.abs(self.get_components()) < reach
            for figure in drawn if isinstance(drawn, list) else [drawn]:
                own_figure = rest.get("axes") is None
                panels = figure.axes if own_figure else np.ravel(rest["axes"])
                mark_maps(panels, self.info, unsure, self.direction_sd(), own_figure)
        mne.viz.utils.plt_show(show)
        return drawn

    def copy(self) -> ICA:
        """As in MNE. The copy shares the recording, which nothing changes."""
        return copy.deepcopy(self, {id(self._estimator): self._estimator})

    def __repr__(self) -> str:
        return _without_iterations(super().__repr__())

    def _repr_html_(self) -> str:
        return _without_iterations(super()._repr_html_())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_pickle_version": _PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.pop("_pickle_version") > _PICKLE_VERSION:
            raise ValueError(
                "this pickle's format is newer than bayesjd reads; install a newer one"
            )
        self.__dict__.update(state)

    def _update_ica_names(self) -> None:
        """MNE calls this after its PCA, and then runs no method that it does not know."""
        super()._update_ica_names()
        if self.current_fit == "unfitted":
            self.unmixing_matrix_: Array = np.eye(self.n_components_)

    def _whitener(self) -> Array:
        scales: Array = self.pre_whitener_
        return np.diag(1 / scales[:, 0]) if self.noise_cov is None else scales

    def _unmix(self, source: Source) -> None:
        """Replaces the principal components that MNE has found by independent ones."""
        samples, whitener = good_samples(source), self._whitener()
        rank = _core.rank_of(_core.covariance(samples), _core.rounding_variances(samples), 0)
        if rank < (self.n_components or 0):
            warn(f"The data has rank {rank}, so there are only {rank} components.")
        count = min(self.n_components_, rank)
        to_principal, info = self.pca_components_ @ whitener, self.info
        # If nothing is reduced, the engine gets the channels, exactly as from `bayesjd.ICA`.
        if count < rank or self.noise_cov is not None:
            source, to_principal, info = _mapped(source, to_principal[:count]), np.eye(count), None
        seed = self.rng if self.random_state is None else self.random_state
        estimator = _ica.ICA(random_state=1 if seed is None else seed, n_jobs=self.n_jobs)
        estimator._fit_prepared(source, info)
        self._take(estimator, to_principal, whitener @ samples.mean(axis=0))

    def _take(self, estimator: _ica.ICA, to_principal: Array, mean: Array) -> None:
        """The unmixing is the inverse of the patterns, and does not come from the filters.

        In data of low rank, as after an average reference, a filter may also hold directions that
        the data lacks. MNE's maps are the pseudo-inverse of its filters, and would then be wrong.
        """
        self.n_components_ = estimator.n_components_
        self._update_ica_names()
        self._to_principal = to_principal[: self.n_components_]
        self.mixing_matrix_: Array = self._to_principal @ estimator.mixing_
        self.unmixing_matrix_ = as_array(np.linalg.inv(self.mixing_matrix_))
        self.pca_mean_, self.n_iter_ = mean, 0
        self._estimator, self._mixings, self._degrees = estimator, None, None

    def _check_fitted(self) -> None:
        if self.current_fit == "unfitted":
            raise RuntimeError("this ICA has no components yet; call fit first")

    def _resampling(self) -> _ica.ICA:
        self._check_fitted()
        if self._estimator is None:
            raise ValueError(
                "resampling needs the recording, which drop_data() has dropped; fit again"
            )
        return self._estimator

    def _resampled_mixings(self, least: int) -> Array:
        """All that are at hand, but at least that many."""
        if self._mixings is None:
            return self._to_principal @ self._resampling()._resampled_patterns(least)
        if len(self._mixings) < least:
            raise ValueError(
                f"drop_data() kept {len(self._mixings)} resamples, and {least} need the "
                "recording; ask for fewer, or fit again"
            )
        return self._mixings


def _without_iterations(text: str) -> str:
    """bayesjd climbs from several starts, so it has no one count of iterations."""
    return re.sub(r"(in )?\b0 iterations ", "", text)


def _mapped(source: Source, matrix: Array) -> Source:
    """The same recording in other channels."""
    values = source.values
    assert values is not None
    known = {k: v for k, v in source.description.items() if k not in ("channels", "positions")}
    return Source(as_array(values @ matrix.T if values.ndim == 2 else matrix @ values), known)


def from_estimator(estimator: _ica.ICA, info: Any, fit_type: str) -> ICA:
    """`estimator` must have all its components, and `info` only the fitted channels."""
    has_data = estimator._saved is None
    if has_data:
        samples = good_samples(estimator._source(), estimator._keeps_bad())
    else:  # these have the same mean, and nearly the same covariance
        spread = np.sqrt(len(estimator.patterns_)) * estimator.patterns_
        samples = estimator.mean_ + np.tile(np.vstack([spread, -spread]), (info["nchan"], 1))
    raw = mne.io.RawArray(samples.T, info, verbose="error")
    ica = ICA(allow_ref_meg=True, n_jobs=estimator.n_jobs)
    mne.preprocessing.ICA.fit(ica, raw, picks=raw.ch_names, verbose="error")
    whitener = ica._whitener()
    ica._take(estimator, ica.pca_components_ @ whitener, whitener @ estimator.mean_)
    ica.allow_ref_meg = "ref_meg" in info.get_channel_types()
    ica.current_fit, ica.exclude = fit_type, list(estimator.exclude)
    if not has_data:
        ica._estimator = ica.n_samples_ = None
    return ica
