"""`ajd` beside pyRiemann's functions, and inside its classes."""

import bayesjd
import numpy as np
import pytest
from conftest import external_data, mixed_trials
from pyriemann.geometry.ajd import ajd, ajd_pham, rjd
from pyriemann.spatialfilters import CSP


def pham_criterion(diagonalised, weights=None):
    logs = np.log(np.einsum("kii->ki", diagonalised)).sum(1) - np.linalg.slogdet(diagonalised)[1]
    return np.average(logs, weights=weights)


def off_diagonal(diagonalised):
    return np.square(diagonalised).sum() - np.square(np.einsum("kii->ki", diagonalised)).sum()


@pytest.fixture(scope="module")
def covariances():
    return np.array([np.cov(epoch) for epoch in mixed_trials()[0]])


@pytest.mark.parametrize("weights", [None, np.arange(1.0, 61)])
def test_the_default_minimises_phams_criterion(weights, covariances):
    V, D = bayesjd.ajd(covariances, sample_weight=weights)
    assert np.allclose(D, V @ covariances @ V.T)
    theirs = ajd_pham(covariances, sample_weight=weights, eps=1e-12, n_iter_max=500)[1]
    assert pham_criterion(D, weights) == pytest.approx(pham_criterion(theirs, weights), rel=1e-6)


def test_the_orthogonal_basis_minimises_what_rjd_does(covariances):
    V, D = bayesjd.ajd(covariances, basis="orthogonal")
    assert np.allclose(V @ V.T, np.eye(3)) and np.allclose(D, V @ covariances @ V.T)
    assert off_diagonal(D) == pytest.approx(off_diagonal(rjd(covariances)[1]), rel=1e-6)


def test_it_serves_as_pyriemanns_method_on_real_covariances():
    covariances = np.load(external_data("eeg/a09_train.npy"))
    y = np.loadtxt(external_data("eeg/a09_train_labels.txt"))
    ours, theirs = (ajd(covariances[:40], method=one)[1] for one in (bayesjd.ajd, "ajd_pham"))
    assert pham_criterion(ours) < pham_criterion(theirs) * (1 + 1e-3)
    features = [
        CSP(2, ajd_method=one).fit_transform(covariances, y) for one in (bayesjd.ajd, "ajd_pham")
    ]
    assert np.allclose(*features, atol=0.01)


def test_lost_rank_is_solved_in_the_subspace_and_bad_input_is_refused(covariances):
    widening = np.vstack([np.eye(3), -np.ones(3)])
    with pytest.warns(bayesjd.FitWarning, match="rank 3 in 4"):
        V, D = ajd(widening @ covariances @ widening.T, method=bayesjd.ajd)
    assert V.shape == (3, 4)
    assert pham_criterion(D) == pytest.approx(pham_criterion(bayesjd.ajd(covariances)[1]))
    for matrices, keywords, message in [
        (covariances[0], {}, "K x N x N"),
        (covariances[:0], {}, "K x N x N"),
        (-covariances[:1], {}, "only one matrix"),
        (covariances * np.nan, {}, "NaN"),
        (covariances, {"basis": "oblique"}, "'orthogonal'"),
        (covariances, {"sample_weight": [1]}, "60 positive"),
        (covariances, {"sample_weights": [1]}, "did you mean 'sample_weight'"),
    ]:
        with pytest.raises(ValueError, match=message):
            bayesjd.ajd(matrices, **keywords)
