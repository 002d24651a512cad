"""Common spatial patterns as a scikit-learn transformer, with the arguments of MNE's."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array, check_is_fitted, check_X_y, validate_data

from . import _core, _mne, _trials
from ._config import Document, as_json, make_document
from ._csp_mode import csp_modes, for_one_mode
from ._csp_order import alternating, first_class_shares, holding_first
from ._design import described_design
from ._draws import Array
from ._engine import Modes
from ._estimator import Seed
from ._labels import Labels
from ._messages import check_choice, suggests_keywords
from ._shrinkage import Shrinkage, blocks_of, shrunk
from ._signals import band_passed, windowed
from ._source import Source
from ._spatial import SpatialEstimator
from ._trials import Rounding, Trials


class CSP(SpatialEstimator):
    """Common spatial patterns of Epochs, of trials x channels x times, or of trial covariances.

    `transform` gives each trial's log variances, its variances if `log` is False, or with
    ``transform_into="csp_space"`` the filtered epochs or covariances. ``n_components="auto"`` keeps
    the components that tell the classes apart out of sample. The other arguments, up to
    `component_order`, are those of `mne.decoding.CSP`. Without `cov_est` each trial is centred.
    """

    @suggests_keywords
    def __init__(
        self,
        n_components: int | Literal["auto"] | None = 4,
        reg: float | str | None = None,
        log: bool | None = True,
        cov_est: Literal["concat", "epoch"] | None = None,
        transform_into: Literal["average_power", "csp_space"] = "average_power",
        norm_trace: bool = False,
        cov_method_params: Mapping[str, Any] | None = None,
        *,
        restr_type: Literal["restricting", "whitening"] | None = "restricting",
        info: Any = None,
        rank: Mapping[str, int] | int | Literal["full", "info"] | None = None,
        component_order: Literal["mutual_info", "alternate"] = "mutual_info",
        random_state: Seed = 1,
        n_jobs: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.reg = reg
        self.log = log
        self.cov_est = cov_est
        self.transform_into = transform_into
        self.norm_trace = norm_trace
        self.cov_method_params = cov_method_params
        self.restr_type = restr_type
        self.info = info
        self.rank = rank
        self.component_order = component_order
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.options = options

    def fit(self, X: Any, y: ArrayLike | None = None, groups: ArrayLike | None = None) -> CSP:
        """Epochs need no `y`: their events are the classes.

        `groups` names each trial's subject or session, which resamples and folds then keep whole.
        """
        check_choice("transform_into", self.transform_into, ("average_power", "csp_space"))
        check_choice("cov_est", self.cov_est, ("concat", "epoch", None))
        check_choice("restr_type", self.restr_type, ("restricting", "whitening", None))
        check_choice("component_order", self.component_order, ("mutual_info", "alternate"))
        rule = Shrinkage.checked(self.reg, self.cov_method_params)
        document = self._begin(analysis="csp")
        self._take_steps(document)

        X = _mne.joined(X)
        values, labels, groups = self._labelled(X, y, groups, document)
        self.classes_ = labels.classes
        trials = self._measured(values, X, labels, rule)
        self._regularise(trials, rule, document)
        means = trials.class_means()
        description = trials.description() | self._describe_channels()
        if groups is not None:
            description["design"] = described_design({"groups": groups})
            document["design"] = {"unit": "groups"}

        def find() -> Modes:
            """Warns only about the data. The other warnings wait for the intervals."""
            modes = csp_modes(
                trials,
                means,
                description,
                document,
                threads=self._threads(),
                holds_out=self.n_components == "auto",
            )
            notes = [
                words
                for code, words in zip(modes.codes, modes.warnings, strict=True)
                if code == "input"
            ]
            return replace(modes, warnings=notes, codes=["input"] * len(notes), inseparable=())

        source = Source(_trials.packed(trials.covariances), description)
        modes = self._find_modes(source, document, find)
        amount = document["csp"].get("shrinkage", 0)
        self._keep(modes, np.array([_core.shrunk(mean, amount) for mean in means]))
        power = self._power(self._unmixing(), values if trials.epochs is None else trials.epochs)
        self.mean_, self.std_ = power.mean(axis=0), power.std(axis=0)
        self._tell(modes)
        return self

    def transform(self, X: Any) -> Array:
        check_is_fitted(self)
        X = _mne.joined(X)
        trials = self._picked(X, allow_nd=True)
        given = not _mne.is_epochs(X) and _trials.holds_covariances(trials, self._covariances)
        if given != self._covariances:
            raise ValueError("X must be epochs if CSP was fitted to epochs, and else covariances")
        filters = self._unmixing()
        if not self._covariances:
            trials = self._prepared(self._as_fitted(trials, X) if _mne.is_mne(X) else trials, X)
        if self.transform_into == "csp_space":
            return filters @ trials @ filters.T if self._covariances else filters @ trials
        power = self._power(filters, trials)
        if self.log is not None and not self.log:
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

    def inverse_transform(self, X: ArrayLike) -> Array:
        """Features become trials x channels x components, each times its pattern, as in MNE.

        What "csp_space" gave becomes the part of the epochs or covariances that it holds.
        """
        check_is_fitted(self)
        values: Array = check_array(X, allow_nd=True, dtype=np.float64)
        axes = 3 if self.transform_into == "csp_space" else 2
        if values.ndim != axes or values.shape[1] != len(self.patterns_):
            raise ValueError(
                f"X has shape {values.shape}; give what transform gives: {axes} axes, with "
                f"{len(self.patterns_)} components along the second"
            )
        if axes == 2:
            return values[:, None, :] * self.patterns_.T
        mixed = self.patterns_.T @ values
        return mixed @ self.patterns_ if self._covariances else mixed

    def plot_patterns(
        self, info: Any = None, components: int | Sequence[int] | None = None, **keywords: Any
    ) -> Any:
        """Scalp maps, in which a cross marks each channel whose robust 90% interval includes 0.

        A title gives the direction's robust sd. ``intervals=False`` leaves both out, and resamples
        nothing. Other keywords go to `mne.Evoked.plot_topomap`. Without positions it draws bars.
        """
        return self._plot("patterns", info, components, {"name_format": "CSP%01d", **keywords})

    def plot_filters(
        self, info: Any = None, components: int | Sequence[int] | None = None, **keywords: Any
    ) -> Any:
        """As `plot_patterns`."""
        return self._plot("filters", info, components, {"name_format": "CSP%01d", **keywords})

    def interval(self, of: str = "patterns", level: float = 0.9) -> tuple[Array, Array]:
        lower, upper = super().interval(of, level)
        return self._widened(lower), self._widened(upper)

    def _take_steps(self, document: Document) -> None:
        """The band and the window act here, not in the engine, since `transform` repeats them."""
        keys, data = document.setdefault("csp", {}), document.setdefault("data", {})
        self._band, self._window = keys.pop("band", None), keys.pop("window", None)
        self._rate = data.pop("rate", None)
        for key, value in (("band", self._band), ("window", self._window)):
            if value:
                _core.check_config(as_json({"csp": {key: value}}))
        layout = str(data.get("layout", "AUTO")).upper()
        if keys.get("band_power") or layout not in ("AUTO", "KNN", "TCS"):
            raise ValueError(
                "CSP takes trials x channels x times, and no band_power or other layout; "
                "bayesjd.fit takes those"
            )
        data["layout"] = layout

    def _labelled(
        self, X: Any, y: Any, groups: Any, document: Document
    ) -> tuple[Array, Labels, Any]:
        """The trials of the wanted classes, in the chosen channels."""
        columns, names = document["data"].pop("columns", None), None
        if_unclear = {"KNN": True, "TCS": False}.get(document["data"]["layout"])
        document["data"]["layout"] = "KNN"  # the engine gets covariances
        if _mne.is_epochs(X):
            events = _mne.event_names(X)
            if y is None or np.array_equal(y, X.events[:, 2]):
                y, names = X.events[:, 2], events
            self._covariances = False
            self._choose_channels(X, len(X.ch_names), columns)
            values, y = check_X_y(self._picked(X), y, allow_nd=True)
        elif _mne.is_mne(X):
            raise ValueError("X is no Epochs; cut it into trials with mne.Epochs")
        else:
            values, y = validate_data(self, X, y, allow_nd=True, dtype=np.float64)
            self._covariances = _trials.holds_covariances(values, if_unclear)
            self._choose_channels(X, values.shape[1], columns, self.info)
            values = self._narrowed(values)
        labels = Labels.of(y, names)
        if groups is not None and np.shape(groups) != (len(values),):
            raise ValueError(
                f"groups has shape {np.shape(groups)}, and X has {len(values)} trials; give one "
                "for each"
            )
        if wanted := document["csp"].pop("classes", None):
            labels, kept = labels.only(wanted)
            values, groups = values[kept], None if groups is None else np.asarray(groups)[kept]
        if len(labels.names) < 2:
            raise ValueError(f"y has only the one class {labels.names[0]!r}; give two or more")
        if self.component_order == "alternate" and len(labels.names) > 2:
            raise ValueError(
                f"component_order='alternate' is for two classes, and y has {len(labels.names)}; "
                "use 'mutual_info'"
            )
        return values, labels, groups

    def _narrowed(self, values: Array) -> Array:
        narrow = super()._narrowed(values)
        return narrow[:, :, self._picks] if self._covariances and self._picks else narrow

    def _prepared(self, epochs: Array, X: Any) -> Array:
        rate, event_time = self._rate_of(X), -X.tmin if _mne.is_epochs(X) else 0
        return windowed(band_passed(epochs, self._band, rate), self._window, rate, event_time)

    def _measured(self, values: Array, X: Any, labels: Labels, rule: Shrinkage) -> Trials:
        if not self._covariances:
            epochs = self._prepared(values, X)
            passed = _core.band_share(self._band, self._rate_of(X)) if self._band else 1
            covariances = _trials.covariances_of(epochs, centred=self.cov_est is None)
            rounding = Rounding.of_epochs(values, passed)
            return Trials(covariances, labels, rounding, epochs, _trials.starts_of(values))
        if self._band or self._window or rule.is_estimated:
            what = f"reg={self.reg!r}" if rule.is_estimated else "a band or a window"
            raise ValueError(f"X holds covariances, and {what} needs samples; give epochs")
        return Trials.of_covariances(values, labels)

    def _regularise(self, trials: Trials, rule: Shrinkage, document: Document) -> None:
        """The engine applies a plain shrinkage itself. Any other changes the covariances here."""
        kinds = self._kinds(trials.covariances.shape[1])
        rank = "full" if self.restr_type is None and self.rank is None else self.rank
        if rank is None and isinstance(rule.reg, float) and (len(set(kinds)) == 1 or not rule.reg):
            document["csp"].setdefault("shrinkage", rule.reg)
        else:
            pooled = trials.class_means().mean(axis=0)
            blocks = blocks_of(pooled, kinds, rank, self._info, trials.rounding)
            alone = np.arange(len(trials.covariances))[:, None]
            for members in alone if self.cov_est == "epoch" else trials.labels.members():
                epochs = (
                    trials.samples(members, self.cov_est is None) if rule.is_estimated else None
                )
                trials.covariances[members] = shrunk(
                    trials.covariances[members], epochs, blocks, rule
                )
        if self.norm_trace:
            trials.normalise_traces()

    def _source(self) -> Source:
        assert self._values is not None
        return Source(_trials.unpacked(self._values), self._description)

    def _keep(self, modes: Modes, means: Array) -> None:
        assert modes.filters is not None and modes.patterns is not None
        order, shares = np.arange(len(modes.filters)), None
        if len(self.classes_) == 2:
            shares = first_class_shares(modes.filters, means)
            order = alternating(shares) if self.component_order == "alternate" else order
        if self.n_components == "auto":
            order, count = holding_first(order, modes.holding)
        else:
            count = self._kept_count(len(order), "'auto', ")
        self.evals_ = None if shares is None else shares[order]
        self.filters_ = self._widened(modes.filters[order[:count]])
        self.patterns_ = self._widened(modes.patterns.T[order[:count]])
        self.n_components_ = self._n_features_out = len(self.filters_)

    def _widened(self, rows: Array) -> Array:
        """Adds zeros for the channels that were left out, so that the rows match X."""
        if self._picks is None:
            return rows
        wide = np.zeros((len(rows), self.n_features_in_))
        wide[:, self._picks] = rows
        return wide

    def _unmixing(self) -> Array:
        return self.filters_ if self._picks is None else self.filters_[:, self._picks]

    def _mixing(self) -> Array:
        return self.patterns_ if self._picks is None else self.patterns_[:, self._picks]

    def _power(self, filters: Array, trials: Array) -> Array:
        filtered = filters @ trials
        if self._covariances:
            return np.array((filtered * filters).sum(axis=2))
        return np.array(
            filtered.var(2, ddof=1) if self.cov_est is None else np.square(filtered).mean(2)
        )

    def _without_chains(self) -> Document:
        return for_one_mode(super()._without_chains(), len(self.classes_))

    def _upgrade(self) -> None:
        super()._upgrade()
        self.log = bool(self.log)  # in the first release, None meant False
        if "result_" in vars(self):
            given = dict(self.options or {})
            config = given.get("config") or {}
            keys = {**config.get("data", {}), **config.get("csp", {}), **given}
            steps = {name: keys.get(name) for name in ("band", "window", "rate")}
            self._take_steps(make_document(None, steps))
            first, *others = self.result_.eigenvalues.mode
            self.evals_ = first / (first + others[0]) if len(others) == 1 else None

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags
