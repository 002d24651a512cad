"""Each matrix's log-likelihood, against integrals and against fits that leave it out."""

import arviz
import bayesjd
import numpy as np
import pytest
from conftest import MIXING, SEED, mixed_trials
from scipy import stats
from scipy.special import logsumexp

LOGS = np.linspace(-16, 22, 1901)  # of a variance, for the trapezoid rule
GRID = np.exp(LOGS)


def log_weights(shape, scale):
    return stats.invgamma.logpdf(GRID, shape, scale=scale) + LOGS + np.log(LOGS[1] - LOGS[0])


def normal_samples(variance, observed, freedom):
    return -freedom / 2 * (np.log(2 * np.pi * variance) + observed / variance)


def over_variance(observed, freedom, shape, scale):
    return logsumexp(normal_samples(GRID, observed, freedom) + log_weights(shape, scale))


def given_covariance(covariance, observed, freedom):
    logdet = np.linalg.slogdet(2 * np.pi * covariance)[1]
    return -freedom / 2 * (logdet + np.trace(np.linalg.solve(covariance, observed)))


def covariances(count, mixing, steady=0):
    random = np.random.default_rng(SEED)
    sds = np.exp(random.normal(size=(count, 3, 1)) / 2 * (np.arange(3) < 3 - steady)[:, None])
    samples = mixing @ (sds * random.normal(size=(count, 3, 20)))
    return samples @ samples.swapaxes(1, 2) / 20


def terms(result):
    return np.array(result.to_arviz().log_likelihood["matrices"])


def test_the_gaussian_terms_match_quadrature():
    random = np.random.default_rng(SEED)
    matrices = random.normal(size=(4, 3, 3)) + np.diag([6, 0, 0])
    result = bayesjd.fit(matrices, 1, draws=5, prior={"noise_scale": 1.5})
    for matrix, term in zip(matrices, terms(result)[1, 2], strict=True):
        (b,) = result.draws["B"][1, 2].T
        along = b @ matrix @ b
        noise, signal = GRID[:, None], GRID[None, :]
        density = normal_samples(noise, ((matrix**2).sum() - along**2) / 8, 8)
        density = density + normal_samples(noise * (1 + signal), along**2, 1)
        density += log_weights(2, 1.5)[:, None] + log_weights(0.5, 0.5)
        assert term == pytest.approx(logsumexp(density), abs=1e-3)


def test_the_wishart_terms_match_quadrature():
    matrices = covariances(4, np.diag([3, 1, 1]))
    result = bayesjd.fit(matrices, 1, draws=5, sample_sizes=21, prior={"variance_scale": 0.7})
    for matrix, term in zip(matrices, terms(result)[1, 2], strict=True):
        (b,) = result.draws["B"][1, 2].T
        along = b @ matrix @ b
        rest = (np.trace(matrix) - along) / 2
        exact = over_variance(along, 20, 0.5, 0.7) + over_variance(rest, 40, 0.5, 0.7)
        assert term == pytest.approx(exact, abs=1e-6)


def test_the_mixings_terms_match_simulation():
    matrices = covariances(6, MIXING, steady=2)
    result = bayesjd.fit(matrices, 1, basis="nonorthogonal", draws=250, sample_sizes=21)
    random = np.random.default_rng(SEED)
    found, gaps = terms(result), []
    for place in np.ndindex(4, 250):
        (pattern,), (own,) = result.draws["B"][place].T, result.draws["filters"][place]
        across = np.linalg.svd(pattern[None])[2][1:]
        steady = stats.invwishart.rvs(120, 20 * across @ matrices.sum(0) @ across.T, 1, random)
        scale = random.gamma(3) / (1 / result.draws["eigenvalues"][place]).sum()
        term = 20 * np.linalg.slogdet(np.vstack([own, across]))[1]
        term += over_variance(own @ matrices[0] @ own, 20, 0.5, scale)
        term += given_covariance(steady, across @ matrices[0] @ across.T, 20)
        gaps.append(found[place][0] - term)
    assert abs(np.mean(gaps)) < 4 * stats.sem(gaps) < 0.3


def test_the_terms_of_a_partial_level_match_quadrature_and_simulation():
    matrices = covariances(3, np.eye(3))
    result = bayesjd.fit(matrices, 1, basis="partial", draws=5, sample_sizes=21)
    (b,) = result.draws["B"][0, 0].T
    rest, pooled = np.linalg.svd(b[None])[2][1:], matrices.mean(axis=0)
    blocks = stats.invwishart.rvs(2, 2 * rest @ pooled @ rest.T, 50000, SEED)
    for matrix, term in zip(matrices, terms(result)[0, 0], strict=True):
        traces = (np.linalg.inv(blocks) * (rest @ matrix @ rest.T)).sum(axis=(1, 2))
        densities = np.exp(-10 * (np.linalg.slogdet(2 * np.pi * blocks)[1] + traces))
        exact = np.log(densities.mean()) + over_variance(
            b @ matrix @ b, 20, 0.5, b @ pooled @ b / 2
        )
        assert abs(term - exact) < 4 * stats.sem(densities) / densities.mean()


@pytest.mark.parametrize("structure, factors", [("equal", [1, 1, 1]), ("proportional", [1, 4, 9])])
def test_the_terms_of_a_pooled_level_match_simulation(structure, factors):
    matrices = covariances(1, MIXING) * np.reshape(factors, (3, 1, 1))
    result = bayesjd.fit(matrices, basis="partial", draws=250, sample_sizes=21)
    assert result.structure == structure
    random = np.random.default_rng(SEED)
    found, gaps = terms(result), []
    for place in np.ndindex(4, 250):
        basis, values = result.draws["B"][place], result.draws["eigenvalues"][place]
        observed = np.diag(basis.T @ matrices[1] @ basis)
        term = normal_samples(values[1], observed, 20).sum()
        if structure == "proportional":
            shared = values[0] * random.gamma(1.5, 2) / (values[0, 0] / values[:, 0]).sum()
            density = normal_samples(GRID[:, None] * shared, observed, 20).sum(axis=1)
            term = logsumexp(density + log_weights(0.5, 0.5))
        gaps.append(found[place][1] - term)
    assert abs(np.mean(gaps)) < 4 * stats.sem(gaps) + 1e-9 < 0.3


def test_loo_prefers_the_true_number_of_components_and_survives_storing(tmp_path):
    config = {"data": {"simulate": {"size": 6, "components": 3, "count": 40, "seed": 1 + SEED}}}
    results = {m: bayesjd.fit(None, m, config=config, out=tmp_path / str(m)) for m in (2, 3)}
    assert arviz.compare({str(m): one.to_arviz() for m, one in results.items()}).index[0] == "3"
    assert np.mean(np.array(arviz.loo(results[3].to_arviz(), pointwise=True).pareto_k) < 0.7) > 0.9
    assert np.array_equal(terms(bayesjd.load(tmp_path / "3")), terms(results[3]))
    assert not hasattr(results[3].to_arviz(log_likelihood=False), "log_likelihood")
    small = bayesjd.fit(None, 3, config=config, keep_draws=["B"], out=tmp_path / "small")
    assert not hasattr(small.to_arviz(), "log_likelihood")
    assert not (tmp_path / "small/fitted").exists()


@pytest.mark.parametrize(
    "options",
    [
        {"selection": "evidence", "components": "all"},
        {"basis": "nonorthogonal"},
        {"basis": "partial", "sample_sizes": 21},
    ],
)
def test_a_model_without_components_has_terms(options):
    noise = np.random.default_rng(SEED).normal(size=(30, 3, 3))
    matrices = covariances(5, MIXING) if "basis" in options else noise
    result = bayesjd.fit(matrices, **{"components": 0, **options})
    assert result.components == 0 and np.isfinite(terms(result)).all()


def test_the_terms_do_not_depend_on_the_coordinates_of_the_draws():
    """A channel that repeats another changes the coordinates, but not the whitened data."""
    epochs, labels = mixed_trials()
    means = []
    for data in (epochs, epochs[:, [0, 1, 2, 2]]):
        found = terms(bayesjd.fit(data, labels=labels, analysis="csp", basis="nonorthogonal"))
        means.append((found.mean(axis=(0, 1)), found.std(axis=(0, 1)) / 20))
    assert (np.abs(means[0][0] - means[1][0]) < 4 * np.hypot(means[0][1], means[1][1])).all()

    rows, groups = epochs[:, :, 0], {"labels": labels, "analysis": "cpca", "draws": 400}
    narrow = terms(bayesjd.fit(rows, **groups))
    wide = terms(bayesjd.fit(rows @ stats.ortho_group.rvs(4, random_state=SEED)[:3], **groups))
    assert np.allclose(
        narrow.mean(axis=(0, 1)), wide.mean(axis=(0, 1)), atol=narrow.std(1).max() / 3
    )
