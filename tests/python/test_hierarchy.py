"""Flury's hierarchy, from Python."""

import pickle

import bayesjd
import numpy as np
import pytest
from conftest import ROOT, SEED
from scipy.optimize import minimize
from scipy.stats import chi2, ortho_group


def groups_sharing(shared, samples=1000):
    """Returns rows, their groups, and the shared vectors, which have the least variances."""
    random = np.random.default_rng(SEED)
    frame = ortho_group.rvs(4, random_state=random)
    rows = []
    for group in range(4):
        axes = frame.copy()
        axes[:, shared:] = frame[:, shared:] @ ortho_group.rvs(4 - shared, random_state=random)
        sds = np.array([0.3, 1, 3, 9]) * [1, 1 + group / 3, 1, 1]
        rows.append(random.normal(size=(samples, 4)) * sds @ axes.T)
    return np.vstack(rows), np.repeat(list("abcd"), samples), frame[:, :shared]


def test_one_common_vector_has_the_chi_square_that_scipy_finds(tmp_path):
    rows, groups, _ = groups_sharing(0, samples=40)
    matrices = np.array([np.cov(rows[groups == name].T) for name in "abcd"])
    inverses = np.linalg.inv(matrices)

    def statistic(b):
        return 39 * np.log((matrices @ b @ b) * (inverses @ b @ b) / (b @ b) ** 2).sum()

    starts = np.random.default_rng(SEED).normal(size=(100, 4))
    least = min(minimize(statistic, start).fun for start in starts)
    result = bayesjd.fit(matrices, 1, basis="partial", sample_sizes=40, out=tmp_path / "out")
    assert result.structure == bayesjd.load(tmp_path / "out").structure == "partial"
    assert result.models[0]["statistic"] == pytest.approx(least, abs=0.01)
    assert result.models[0]["p_value"] == pytest.approx(chi2.sf(least, 9), rel=0.01)
    assert result.to_datatree()["posterior"]["remaining_variance"].shape[2:] == (4,)
    assert bayesjd.fit(matrices, 4, sample_sizes=40).structure is None


def test_common_pca_keeps_the_shared_vectors_alone():
    rows, groups, truth = groups_sharing(2)
    fitted = pickle.loads(pickle.dumps(bayesjd.CommonPCA(basis="partial").fit(rows, groups)))
    assert fitted.structure_ == fitted.result_.structure == "partial"
    assert fitted.transform(rows).shape == (len(rows), 2)
    assert np.abs(fitted.components_ @ truth).max(axis=1) == pytest.approx(1, abs=0.01)
    lower, upper = fitted.interval()
    assert ((lower < fitted.components_) & (fitted.components_ < upper)).all()
    with pytest.raises(ValueError, match="basis"):
        bayesjd.CommonPCA(basis="nonorthogonal").fit(rows, groups)


def test_common_pca_of_unrelated_groups_has_no_component():
    rows, groups, _ = groups_sharing(0)
    with pytest.warns(bayesjd.FitWarning, match="share no eigenvector"):
        fitted = bayesjd.CommonPCA(basis="partial").fit(rows, groups)
    assert fitted.structure_ == "unrelated"
    assert fitted.transform(rows).shape == (len(rows), 0)
    assert np.allclose(fitted.inverse_transform(fitted.transform(rows)), rows.mean(axis=0))
    assert fitted.direction_sd().shape == (0,)


def test_an_earlier_pickle_of_common_pca_has_the_orthogonal_basis():
    stored = pickle.loads((ROOT / "tests/fixtures/estimators_v2.pickle").read_bytes())
    (earlier,) = (one for one, *_ in stored if isinstance(one, bayesjd.CommonPCA))
    assert earlier.get_params()["basis"] == "orthogonal"
