import pickle

import bayesjd
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from conftest import MIXING, SEED, mixed_trials
from sklearn.base import clone
from sklearn.datasets import load_iris
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator


@pytest.fixture(scope="module")
def trials():
    epochs, labels = mixed_trials()
    return epochs, np.array([np.cov(epoch) for epoch in epochs]), labels


def test_csp_of_epochs_and_of_covariances_is_scipys_generalised_eigenproblem(trials):
    epochs, covariances, labels = trials
    left, right = (covariances[labels == name].mean(0) for name in ("left", "right"))
    expected = scipy.linalg.eigh(left, (left + right) / 2)[1][:, [2, 0]].T
    features = []
    for data in (epochs, covariances):
        csp = bayesjd.CSP(2).fit(data, labels)
        assert np.allclose(np.abs(csp.filters_), np.abs(expected), atol=1e-8)
        assert np.allclose(csp.filters_ @ csp.patterns_.T, np.eye(2))
        features.append(pickle.loads(pickle.dumps(csp)).transform(data))
    assert np.allclose(*features)
    assert list(csp.classes_) == ["left", "right"]
    assert clone(csp).set_params(transform_into="csp_space").fit_transform(
        epochs, labels
    ).shape == (60, 2, 100)
    with pytest.raises(ValueError, match="must be epochs"):
        csp.transform(epochs)


def test_csp_works_in_a_pipeline_under_cross_validation(trials):
    epochs, covariances, labels = trials
    pipeline = make_pipeline(bayesjd.CSP(2), LinearDiscriminantAnalysis())
    assert cross_val_score(pipeline, epochs, labels, cv=3).min() == 1
    search = GridSearchCV(pipeline, {"csp__reg": [None, 0.1]}, cv=3, n_jobs=2, error_score="raise")
    assert search.fit(covariances, labels).best_score_ == 1


def test_auto_keeps_the_components_that_hold_out_of_sample(trials):
    epochs, covariances, labels = trials
    wide = np.hstack([epochs, np.random.default_rng(100 + SEED).normal(size=(60, 9, 100))])
    csp = bayesjd.CSP("auto").fit(wide, labels)
    assert np.allclose(csp.filters_[:2], bayesjd.CSP(2).fit(wide, labels).filters_)
    assert csp.n_components_ <= 4  # each class may gain one by chance, about once in 50
    with pytest.warns(bayesjd.FitWarning, match="No component tells"):
        twice = bayesjd.CSP("auto").fit(covariances.repeat(2, axis=0), np.arange(120) % 2)
    assert twice.n_components_ == 1
    with pytest.warns(bayesjd.FitWarning, match="under 5 trials"):
        assert bayesjd.CSP("auto").fit_transform(epochs[:8], labels[:8]).shape == (8, 3)


def test_csp_space_goes_back_to_the_channels(trials):
    for data in trials[:2]:
        csp = bayesjd.CSP(None, transform_into="csp_space")
        assert np.allclose(csp.inverse_transform(csp.fit_transform(data, trials[2])), data)


def test_a_band_filters_in_transform_too(trials):
    epochs, _, labels = trials
    options = {"band": [10, 30], "rate": 100}
    sections = scipy.signal.butter(4, [10, 30], "bandpass", fs=100, output="sos")
    samples = np.hstack(list(epochs)).T + 50
    passed = scipy.signal.sosfiltfilt(sections, samples, axis=0)
    for kind in (bayesjd.SOBI, bayesjd.ICA):
        fitted = kind(options=options).fit(samples)
        assert np.allclose(
            fitted.transform(samples)[200:-200], passed[200:-200] @ fitted.filters_.T
        )

    drifts = 100 * np.random.default_rng(SEED).normal(size=(60, 3, 1)) * np.linspace(0, 1, 100)
    csp = bayesjd.CSP(2, options=options).fit(epochs + drifts, labels)
    assert np.allclose(csp.transform(epochs + drifts), csp.transform(epochs), atol=0.01)


def test_apply_keeps_what_the_kept_components_do_not_hold(trials):
    samples = np.hstack(list(trials[0])).T + 5
    one, every = (bayesjd.SOBI(count).fit(samples) for count in (1, None))
    assert np.array_equal(one.apply(samples), samples)
    rest = every.inverse_transform(every.transform(samples) * [0, 1, 1])
    assert np.allclose(one.apply(samples, exclude=[0]), rest)
    with pytest.warns(
        bayesjd.FitWarning, match=f"loses the {100 * rest.var(0).sum() / samples.var(0).sum():.2g}%"
    ):
        one.inverse_transform(one.transform(samples))


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"n_components": "all"}, "'auto', or None"),
        ({"reg": "lwf"}, "'ledoit_wolf'"),
        ({"reg": 2}, "from 0 to 1"),
        ({"cov_est": "trial"}, "'concat' or 'epoch'"),
        ({"rank": 4}, "use 1 to 3"),
        ({"options": {"band": [8, 30]}}, "X has no sample rate"),
        ({"options": {"band": [30, 8], "rate": 100}}, "two rising numbers"),
        ({"options": {"band": [True, 8], "rate": 100}}, "two rising numbers"),
        ({"options": {"band": [8, np.inf], "rate": 100}}, "None for a band's open edge"),
        ({"options": {"window": [1, 0], "rate": 100}}, "two rising numbers"),
        ({"options": {"shrinkage": 2}}, "use 0 to 1"),
        ({"options": {"window": [0, 2], "rate": 100}}, "from 0 to 1 s"),
        ({"options": {"classes": ["up"]}}, "choose from"),
        ({"options": {"ess": -1}}, "stop.ess"),
    ],
)
def test_csps_bad_arguments_are_refused_at_the_fit(arguments, message, trials):
    with pytest.raises(ValueError, match=message):
        bayesjd.CSP(**arguments).fit(trials[0], trials[2])


def test_a_class_of_flat_trials_is_refused(trials):
    epochs, _, labels = trials
    with pytest.raises(ValueError, match="from 0 to 0, so it is no covariance"):
        bayesjd.CSP().fit(epochs * (labels == "left")[:, None, None], labels)


def test_sobi_separates_a_known_mixing():
    noise = np.random.default_rng(1 + SEED).normal(size=(3, 20_000))
    sources = np.array(
        [
            scipy.signal.lfilter([1], [1, a], row)
            for a, row in zip([-0.7, 0, 0.6], noise, strict=True)
        ]
    )
    samples = (MIXING @ sources).T + 5
    sobi = bayesjd.SOBI(lags=5).fit(samples)
    correlation = np.abs(np.corrcoef(sobi.transform(samples).T, sources)[:3, 3:])
    assert np.sort(correlation)[:, :2].max() < 5 * 2 / np.sqrt(20_000)
    assert np.allclose(sobi.inverse_transform(sobi.transform(samples)), samples)


def test_sobi_uses_the_lags_that_a_short_recording_has():
    samples = np.random.default_rng(SEED).normal(size=(10, 3))
    with pytest.warns(UserWarning, match="only lags 1 to 9"):
        assert len(bayesjd.SOBI(options={"draws": 0}).fit(samples).result_.eigenvalues.mode) == 9
    with pytest.raises(ValueError, match="transpose"):
        bayesjd.SOBI().fit(samples.T)


def test_common_pca_finds_the_published_first_component_of_iris():
    pca = bayesjd.CommonPCA(2).fit(*load_iris(return_X_y=True))
    assert np.allclose(pca.components_[0], [0.7367, 0.2468, 0.6047, 0.1753], atol=0.01)
    assert pca.explained_variance_ratio_.shape == (3, 2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["SOBI", "ICA", "CommonPCA", "CSP"])
def test_scikit_learns_own_checks_pass(kind):
    check_estimator(getattr(bayesjd, kind)(options={"draws": 20}))
