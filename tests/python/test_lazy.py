"""The estimators sample on demand, and their pickles keep working."""

import json
import pickle
import re
import warnings

import bayesjd
import joblib
import numpy as np
import pytest
from bayesjd import _core
from conftest import MIXING, ROOT, SEED, mixed_trials
from scipy.signal import lfilter
from sklearn.base import clone
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning, NotFittedError

EPOCHS, CLASSES = mixed_trials()
NOISE = np.random.default_rng(SEED).normal(size=(3, 6000))
SOURCES = [lfilter([1], [1, a], row) for a, row in zip([-0.9, 0, 0.6], NOISE, strict=True)]
SAMPLES = (MIXING @ SOURCES).T
DATA = {
    "CSP": (EPOCHS, CLASSES),
    "SOBI": (SAMPLES, None),
    "ICA": (SAMPLES, None),
    "CommonPCA": load_iris(return_X_y=True),
}


@pytest.fixture
def runs(monkeypatch):
    """The config and the threads of each run that samples or resamples."""
    calls, run = [], _core.run

    def watched(*given):
        calls.append((json.loads(given[0]), given[3]))
        return run(*given)

    monkeypatch.setattr(_core, "run", watched)
    return calls


@pytest.mark.parametrize("kind", DATA)
def test_an_estimator_samples_once_and_only_when_asked(kind, runs):
    X, y = DATA[kind]
    X = X.copy()
    estimator = getattr(bayesjd, kind)(2, options={"draws": 50})
    assert not hasattr(estimator, "result_")
    estimator.fit(X, y).transform(X)
    X[:] = 0  # it must not matter that the caller reuses the array
    repr(estimator), estimator._repr_html_()
    copy = pickle.loads(pickle.dumps(estimator))
    assert not runs
    lower, upper = estimator.interval("filters")
    wider = estimator.interval("filters", level=0.95)
    assert np.allclose(wider[1] - wider[0], (upper - lower) * 1.959964 / 1.644854)
    estimator.direction_sd()
    assert [config["stop"]["draws"] for config, _ in runs] == [0]
    assert estimator.result_.draws["B"].shape[:2] == (4, 50) and len(runs) == 2
    modes = estimator.filters_ if kind == "CSP" else estimator.components_
    assert (lower < modes).all() and (modes < upper).all()
    assert copy.result_.document == estimator.result_.document
    assert len(pickle.dumps(estimator)) < 1.1 * X.nbytes + 5000
    earlier = estimator.result_
    assert estimator.fit(DATA[kind][0][2:], None if y is None else y[2:]).result_ is not earlier
    with pytest.raises(NotFittedError):
        clone(estimator).interval()


@pytest.mark.parametrize(
    "options",
    [{}, {"shrinkage": 0.2}, {"ess": 100}, {"band": [5, 20], "rate": 100, "window": [0.1, 0.8]}],
)
@pytest.mark.parametrize("classes", [2, 3])
def test_csp_has_the_mode_that_the_engine_finds_in_the_epochs(classes, options):
    """Unequal, small classes of noise: the prior then decides the order of the components."""
    random = np.random.default_rng(SEED)
    epochs = random.normal(size=(14, 60 if classes == 2 else 12, 100))
    epochs = np.round(1000 * (epochs - epochs.mean(axis=1, keepdims=True)))
    y = np.minimum(np.arange(14) // 3, classes - 1)
    with pytest.warns(bayesjd.FitWarning, match="rank (59|11) in"):
        csp = bayesjd.CSP(None, options=options).fit(epochs, y)
    result = bayesjd.fit(epochs, labels=y, analysis="csp", layout="TCS", draws=0, **options)
    assert np.allclose(csp.filters_, result.filters.mode, atol=1e-6 * np.abs(csp.filters_).max())


def test_intervals_follow_the_estimators_order():
    csp = bayesjd.CSP(3, component_order="alternate").fit(EPOCHS, CLASSES == "left")
    assert np.allclose(np.mean(csp.interval("patterns"), axis=0), csp.patterns_)
    assert not np.allclose(csp.patterns_, csp.result_.patterns.mode.T)
    assert csp.direction_sd()[1] == csp.result_.check.direction_sd[0]


def test_a_component_that_sampling_does_not_find_again_has_no_interval():
    csp = bayesjd.CSP(3, options={"draws": 20}).fit(EPOCHS, CLASSES)
    csp.filters_[1] += csp.filters_[2]
    with pytest.warns(bayesjd.FitWarning, match=r"another mode.*\[1\]"):
        assert np.isnan(csp.interval()[0]).all(axis=1).tolist() == [False, True, False]


def test_with_too_few_trials_to_resample_the_intervals_are_the_posteriors():
    csp = bayesjd.CSP(3).fit(EPOCHS[:6], CLASSES[:6])
    lower, upper = csp.interval(level=0.5)
    assert np.allclose(lower.T, np.quantile(csp.result_.draws["patterns"], 0.25, (0, 1)), atol=0.01)
    assert (csp.interval()[1] > upper).all()


def test_a_warning_numbers_components_as_the_plots_do():
    random = np.random.default_rng(SEED)
    epochs = random.normal(size=(60, 5, 100))
    epochs[CLASSES == "left", :2] *= [[3], [0.1]]
    epochs[4, 0] *= 30
    csp = bayesjd.CSP(4, component_order="alternate").fit(epochs, CLASSES)
    with pytest.warns(bayesjd.FitWarning) as caught:
        unknown = np.flatnonzero(np.isnan(csp.direction_sd()))
    outlier, undetermined = (str(warning.message) for warning in caught)
    assert f"trial 5 decides component {np.abs(csp.patterns_[:, 0]).argmax()}." in outlier
    assert [int(index) for index in re.findall(r"\d+", undetermined)] == unknown.tolist() == [2, 3]


def test_options_that_need_draws_sample_at_once(tmp_path, runs):
    bayesjd.CSP(options={"out": tmp_path}).fit(EPOCHS, CLASSES)
    bayesjd.CSP(options={"components": "all", "selection": "evidence"}).fit(EPOCHS, CLASSES)
    assert len(runs) == 2 and "left" in (tmp_path / "report.html").read_text()
    assert bayesjd.CSP(options={"resamples": 20}).fit(EPOCHS, CLASSES).result_.check.resamples == 20


def test_a_failure_to_converge_is_a_warning_at_the_callers_line():
    csp = bayesjd.CSP(options={"max_draws": 8}).fit(EPOCHS, CLASSES)
    with pytest.warns(ConvergenceWarning, match="did not converge") as caught:
        assert not csp.result_.converged
    assert {warning.filename for warning in caught} == {__file__}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        csp.interval()


@pytest.mark.parametrize("jobs", [-1, -2, -999, 1])
def test_negative_n_jobs_follows_joblib(jobs, runs):
    bayesjd.CSP(n_jobs=jobs, options={"draws": 8}).fit(EPOCHS, CLASSES).interval()
    assert [threads for _, threads in runs] == [joblib.effective_n_jobs(jobs)]


@pytest.mark.parametrize("version", [1, 2])
def test_stored_estimators_transform_as_they_did(version):
    stored = pickle.loads((ROOT / f"tests/fixtures/estimators_v{version}.pickle").read_bytes())
    for estimator, X, y, expected in stored:
        for copy in (estimator, pickle.loads(pickle.dumps(estimator))):
            assert np.allclose(copy.transform(X), expected, rtol=1e-10)
            assert copy.result_.draws["B"].shape[:2] == (2, 10)
            assert copy.interval()[0].shape == (2, 3)
        assert np.allclose(clone(estimator).fit(X, y).transform(X), expected, atol=1e-3)
    sobi, samples = stored[2][:2]
    assert np.allclose(sobi.transform(sobi.apply(samples, exclude=[0]))[:, 0], 0)
    assert sobi.inverse_transform(sobi.transform(samples)).shape == samples.shape
    if version == 1:  # it took a band, but did not filter in transform
        csp, epochs = stored[0][:2]
        state = vars(csp) | {"options": {"band": (10, 30), "config": {"data": {"rate": 100}}}}
        banded = bayesjd.CSP()
        banded.__setstate__(state)
        assert (banded.transform(epochs) < csp.transform(epochs)).mean() > 0.9
    with pytest.raises(ValueError, match="newer"):
        sobi.__setstate__({"_pickle_version": 3})


def test_a_channel_that_varies_only_in_its_last_digit_is_flat_for_csp_as_for_the_engine():
    epochs = np.concatenate([EPOCHS, np.full((60, 1, 100), 7.1)], axis=1)
    epochs[:, 3, ::3] = np.nextafter(7.1, 8)
    with pytest.warns(bayesjd.FitWarning, match="Flat: channel 4"):
        csp = bayesjd.CSP().fit(epochs, CLASSES)
    result = bayesjd.fit(epochs, labels=CLASSES, analysis="csp", layout="TCS", draws=0)
    assert np.allclose(csp.filters_, result.filters.mode)


@pytest.mark.parametrize("kind", DATA)
def test_an_estimator_that_dropped_its_data_pickles_small_and_keeps_its_intervals(kind, runs):
    X, y = DATA[kind]
    whole = getattr(bayesjd, kind)(2).fit(X, y)
    stored = pickle.dumps(clone(whole).fit(X, y).drop_data())
    assert len(stored) < 3000 < len(pickle.dumps(whole))
    expected = [whole.interval("filters", 0.5), whole.interval("patterns"), whole.direction_sd()]
    runs.clear()
    light = pickle.loads(stored).drop_data()
    found = [light.interval("filters", 0.5), light.interval("patterns"), light.direction_sd()]
    for ours, theirs in zip(found, expected, strict=True):
        assert np.allclose(ours, theirs, rtol=1e-12, equal_nan=True)
    assert np.array_equal(light.transform(X), whole.transform(X))
    assert not hasattr(light, "result_") and not runs
    with pytest.raises(ValueError, match=r"drop_data\(\) has dropped; fit again"):
        light.result_.converged  # noqa: B018
    assert light.fit(X, y).result_.components == whole.result_.components


def test_dropping_the_data_without_intervals_resamples_nothing(runs):
    light = bayesjd.ICA().fit(SAMPLES).drop_data(intervals=False)
    assert light.plot_components().axes[0].get_title() == "ICA000" and not runs
    with pytest.raises(ValueError, match="kept no intervals"):
        light.direction_sd()


@pytest.mark.parametrize("name", ["estimators_v1", "estimators_v2", "estimators_v2_dropped"])
def test_stored_estimators_can_drop_their_data(name):
    for estimator, X, _, expected in pickle.loads(
        (ROOT / f"tests/fixtures/{name}.pickle").read_bytes()
    ):
        ends = estimator.interval()
        light = pickle.loads(pickle.dumps(estimator.drop_data()))
        assert np.allclose(light.transform(X), expected, rtol=1e-10)
        assert np.array_equal(light.interval(), ends) and not hasattr(light, "result_")
