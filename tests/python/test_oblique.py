"""The non-orthogonal model with normal errors, beside uwedge and direct integration."""

import bayesjd
import numpy as np
import pytest
from conftest import MIXING, SEED, program
from pyriemann.geometry.ajd import ajd, uwedge
from scipy import stats
from scipy.signal import lfilter
from scipy.special import logsumexp


def amari(gain):
    gain = np.abs(gain / np.linalg.norm(gain, axis=1, keepdims=True))
    return sum((gain.sum(axis) / gain.max(axis) - 1).sum() for axis in (0, 1))


def indefinite(random, mixing=MIXING, noise=0.01, count=30):
    errors = np.reshape(noise, (-1, 1, 1)) * random.normal(size=(count, len(mixing), len(mixing)))
    matrices = mixing * random.normal(size=(count, 1, mixing.shape[1])) @ mixing.T + errors
    return (matrices + matrices.swapaxes(1, 2)) / 2


def recording(random, mixing, memories):
    return mixing @ [lfilter([1], [1, -a], random.normal(size=20_000)) for a in memories]


def log_ratios_to_uwedge(make):
    ratios = []
    for seed in range(30):
        matrices, mixing = make(np.random.default_rng([seed, SEED]))
        ours, theirs = (amari(one(matrices)[0] @ mixing) for one in (bayesjd.ajd, uwedge))
        ratios.append(np.log(ours / theirs))
    return np.mean(ratios), stats.sem(ratios)


@pytest.mark.filterwarnings("ignore:Convergence not reached")
def test_ajd_beats_uwedge_under_unequal_noise_and_matches_it_on_lagged_covariances():
    noise = np.geomspace(0.01, 1, 30)
    mean, error = log_ratios_to_uwedge(lambda random: (indefinite(random, noise=noise), MIXING))
    assert mean < -5 * error

    def lagged(random):
        axes = [np.linalg.qr(random.normal(size=(4, 4)))[0] for _ in range(2)]
        mixing = axes[0] * [30, 10, 3, 1] @ axes[1]
        x = recording(random, mixing, [0.9, 0.4, -0.4, -0.8])
        products = np.array([x[:, n:] @ x[:, :-n].T for n in range(1, 13)])
        return products + products.swapaxes(1, 2), mixing

    mean, error = log_ratios_to_uwedge(lagged)
    assert mean < 5 * error and error < 0.2


def test_ajd_solves_exact_indefinite_matrices_in_their_subspace_and_inside_pyriemann():
    widening = np.vstack([np.eye(3), -np.ones(3)])
    matrices = indefinite(np.random.default_rng(SEED), widening @ MIXING, noise=0)
    for init in (None, np.eye(4)):
        with pytest.warns(bayesjd.FitWarning, match="rank 3 in 4"):
            V, D = ajd(matrices, method=bayesjd.ajd, init=init)
        assert np.allclose(D, V @ matrices @ V.T) and amari(V @ widening @ MIXING) < 1e-6


def test_a_weight_near_zero_takes_a_matrix_out():
    random = np.random.default_rng(SEED)
    matrices = indefinite(random, noise=0)
    matrices[0] = np.diag([1, -1, 2])
    assert amari(bayesjd.ajd(matrices, sample_weight=[1e-12] + [1] * 29)[0] @ MIXING) < 1e-6
    assert amari(bayesjd.ajd(matrices, sample_weight=[1] * 30)[0] @ MIXING) > 1e-3


@pytest.mark.parametrize("kind", ["indefinite", "covariances", "orthogonal"])
def test_init_replaces_the_random_starts_and_keeps_its_order_and_signs(kind):
    random = np.random.default_rng(SEED)
    mixing = np.linalg.qr(MIXING)[0] if kind == "orthogonal" else MIXING
    values = random.normal(size=(20, 1, 3))
    matrices = mixing * (np.exp(values) if kind == "covariances" else values) @ mixing.T
    basis = "orthogonal" if kind == "orthogonal" else "nonorthogonal"
    for wanted in (np.eye(3), np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])):
        init = (wanted + 0.1 * random.uniform(-1, 1, (3, 3))) @ np.linalg.inv(mixing)
        one, other = (bayesjd.ajd(matrices, basis, init=init, seed=seed)[0] for seed in (1, 2))
        gain = one @ mixing
        assert np.allclose(gain / np.linalg.norm(gain, axis=1)[:, None], wanted, atol=1e-4)
        assert np.array_equal(one, other)
    for bad, message in [(np.eye(2), "3 x 3"), (np.ones((3, 3)), "singular")]:
        with pytest.raises(ValueError, match=message):
            bayesjd.ajd(matrices, basis, init=bad)


def test_init_decides_between_sources_with_the_same_eigenvalues():
    values = np.random.default_rng(SEED).normal(size=(20, 1, 2))[:, :, [0, 0, 1]]
    for angle in (0.3, 1.0):
        cos, sin = np.cos(angle), np.sin(angle)
        init = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ np.linalg.inv(MIXING)
        V, _ = bayesjd.ajd(MIXING * values @ MIXING.T, init=init)
        assert amari(V @ np.linalg.inv(init)) < 0.01


def test_each_matrix_has_its_integrated_log_likelihood_with_more_components_than_channels():
    random = np.random.default_rng(SEED)
    mixing = np.column_stack([MIXING, [1, -1, 0.2]])
    mixing = np.vstack([mixing, [0.5, 0.1, -1, 0.3]])
    matrices = indefinite(random, np.column_stack([mixing, [0.2, 0.4, 1, 1]]), 0.05, count=12)
    result = bayesjd.fit(matrices, 5, basis="nonorthogonal", prior={"noise_scale": 0.01}, draws=8)
    assert result.draws["filters"].shape == (4, 8, 5, 4)
    basis = result.draws["B"][1, 2]
    rows, columns = np.triu_indices(4)
    lengths = np.where(rows == columns, 1, np.sqrt(2))
    terms = lengths[:, None] * basis[rows] * basis[columns]
    logs = np.linspace(-6, 16, 221)
    densities = [
        stats.multivariate_t(shape=0.01 / 2 * (np.eye(10) + ratio * terms @ terms.T), df=4).logpdf(
            lengths * matrices[:, rows, columns]
        )
        + stats.invgamma.logpdf(ratio, 0.5, scale=0.5)
        + np.log(0.1 * ratio)
        for ratio in np.exp(logs)
    ]
    found = np.array(result.to_arviz().log_likelihood["matrices"])[1, 2]
    assert np.allclose(found, logsumexp(densities, axis=0), atol=1e-3)


def test_sobi_takes_the_basis_and_has_intervals():
    samples = recording(np.random.default_rng(SEED), MIXING, [0.9, 0.3, -0.7]).T
    sobi = bayesjd.SOBI(basis="nonorthogonal").fit(samples)
    assert np.allclose(sobi.transform(samples).std(axis=0), 1)
    assert np.allclose(sobi.inverse_transform(sobi.transform(samples)), samples)
    gain = sobi.filters_ @ MIXING
    truth = (MIXING / np.sqrt(1 - np.square([0.9, 0.3, -0.7]))) @ (
        np.sign(gain) * (np.abs(gain) == np.abs(gain).max(1)[:, None])
    ).T
    assert (np.abs(sobi.mixing_ - truth) < 5 * sobi.result_.patterns.robust_sd).all()
    lower, upper = sobi.interval()
    assert (lower < sobi.patterns_).all() and (sobi.patterns_ < upper).all()
    assert sobi.result_.basis == "nonorthogonal"
    assert sobi.result_.to_arviz().log_likelihood["matrices"].shape[2] == 12


def test_sobi_finds_the_patterns_of_seven_sources_in_five_channels():
    random = np.random.default_rng(SEED)
    mixing = np.linalg.qr(random.normal(size=(7, 5)))[0].T
    poles = [[1, -1.8 * np.cos(angle), 0.81] for angle in np.linspace(0.3, 2.8, 7)]
    sources = np.array([lfilter([1], one, random.normal(size=20_000)) for one in poles])
    samples = (mixing @ (sources / sources.std(axis=1)[:, None])).T
    sobi = bayesjd.SOBI(basis="nonorthogonal", lags=20, options={"components": 7}).fit(samples)
    found, truth = (one / np.linalg.norm(one, axis=0) for one in (sobi.mixing_, mixing))
    cosines = np.abs(found.T @ truth)
    assert len(set(cosines.argmax(axis=1))) == 7
    assert (np.degrees(np.arccos(cosines.max(axis=1))) < 5 * sobi.direction_sd()).all()


def test_a_batch_gives_each_file_its_own_fit(tmp_path):
    random = np.random.default_rng(SEED)
    for name, count in (("two", 2), ("three", 3)):
        np.save(tmp_path / f"{name}.npy", indefinite(random, MIXING[:, :count]))
    (tmp_path / "empty.json").write_text("{}")
    files = sorted(tmp_path.glob("*.npy"))
    program(
        "batch",
        tmp_path / "empty.json",
        *files,
        "--basis",
        "nonorthogonal",
        "--out",
        tmp_path / "out",
    )
    assert [bayesjd.load(tmp_path / "out" / one.stem).components for one in files] == [3, 2]
