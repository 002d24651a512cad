import pickle

import bayesjd
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from conftest import SEED
from sklearn.base import clone
from sklearn.datasets import load_iris
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

MIXING = np.array([[1, 0.8, -0.3], [0.1, 1, 0.9], [-0.6, 0.2, 1]])


@pytest.fixture(scope="module")
def trials():
    labels = np.array(["left", "right"] * 30)
    spread = np.where(labels[:, None] == "left", [3, 1, 1], [1, 2, 1])
    epochs = MIXING @ (
        spread[:, :, None] * np.random.default_rng(1 + SEED).normal(size=(60, 3, 100))
    )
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
@pytest.mark.parametrize("kind", ["SOBI", "CommonPCA", "CSP"])
def test_scikit_learns_own_checks_pass(kind):
    check_estimator(getattr(bayesjd, kind)(options={"draws": 20}))
