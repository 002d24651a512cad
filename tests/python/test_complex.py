"""Complex Hermitian matrices, from Python and through the program's files."""

import pickle

import arviz
import bayesjd
import cmdstanpy
import mne
import numpy as np
import pytest
from conftest import ROOT, SEED, external_data, program
from pyriemann.geometry.ajd import ajd_pham
from scipy import linalg, stats
from scipy.optimize import linear_sum_assignment

MIXED = {"basis": "nonorthogonal", "sample_sizes": 100}
MODELS = {"normal": {}, "wishart": {"sample_sizes": 100}, "mixing": MIXED}


def adjoint(matrices):
    return matrices.conj().swapaxes(-1, -2)


def normal(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2)


def own_data(model, seed=0, size=5, varying=3, count=30):
    """The matrices, and the true B. The model "real" has a real mixing of complex sources."""
    random = np.random.default_rng([seed, SEED])
    mixing = random.normal(size=(size, size)) if model == "real" else normal(random, size, size)
    if model in ("normal", "wishart"):
        mixing = np.linalg.qr(mixing)[0]
    basis, values = mixing[:, :varying], random.normal(size=(count, 1, varying))
    if model == "normal":
        errors = 0.1 * normal(random, count, size, size)
        return (basis * values) @ adjoint(basis) + errors + adjoint(errors), basis
    samples = normal(random, count, 100, size)
    samples[..., :varying] *= np.exp(values / 2)
    matrices = np.array([np.cov(mixing @ trial.T) for trial in samples])
    return matrices, basis * (1 if model == "wishart" else np.exp(values).mean(axis=0) ** 0.5)


def filters_of(result):
    return adjoint(result.B.mode) if result.filters is None else result.filters.mode


def matched(columns, result):
    """The order and the phases that take the columns to the result's."""
    gain = filters_of(result) @ columns
    rows, order = linear_sum_assignment(-np.abs(gain))
    return rows, order, np.exp(-1j * np.angle(gain[rows, order]))


def criterion(diagonalised):
    powers = np.einsum("kii->ki", diagonalised).real
    return np.mean(np.log(powers).sum(axis=1) - np.linalg.slogdet(diagonalised)[1])


def alpha_covariances(step):
    """Of pieces of 4 s."""
    raws = [external_data(f"eeg/S001R{run}.edf") for run in ("06", "10", "14")]
    raws = [mne.io.read_raw_edf(path, preload=True).filter(8, 13).apply_hilbert() for path in raws]
    signal = 1e6 * np.hstack([raw.get_data()[::step, : 120 * 160] for raw in raws])
    pieces = signal.reshape(len(signal), -1, 4 * 160).swapaxes(0, 1)
    return pieces @ adjoint(pieces) / pieces.shape[2]


@pytest.mark.parametrize("model", [*MODELS, "real"])
def test_on_its_own_data_a_model_finds_m_and_its_intervals_cover(model):
    options = MODELS.get(model, MIXED | {"field": "real"})
    right, shares = [], []
    for seed in range(100):
        matrices, truth = own_data(model, seed)
        result = bayesjd.fit(matrices, resamples=0, **options)
        right.append(result.components == 3)
        if right[-1]:
            _, order, phases = matched(truth, result)
            truth, lower, upper = truth[:, order] * phases, result.B.lower, result.B.upper
            parts = (np.real,) if model == "real" else (np.real, np.imag)
            shares.append(np.mean([(f(lower) <= f(truth)) & (f(truth) <= f(upper)) for f in parts]))
    assert np.mean(right) >= 0.9
    assert abs(np.mean(shares) - 0.9) < 5 * stats.sem(shares) < 0.06


@pytest.mark.parametrize("model", MODELS)
def test_the_check_passes_its_own_data_and_fails_patterns_that_vary(model):
    fits = [bayesjd.fit(own_data(model, n)[0], 3, **MODELS[model]).check.fits for n in range(20)]
    assert fits.count(True) >= 15
    matrices, _ = own_data(model, count=100)
    errors = 0.15 * normal(np.random.default_rng(SEED), 100, 5, 5)
    turns = linalg.expm(errors - adjoint(errors))
    assert bayesjd.fit(turns @ matrices @ adjoint(turns), 3, **MODELS[model]).check.fits is False


def test_the_test_against_unrelated_covariances_has_its_distribution():
    for model, freedom in (("wishart", 30 * (16 - 3) - 10), ("mixing", 29 * (16 - 2) - 10)):
        fits = [
            bayesjd.fit(own_data(model, n, 4, 2)[0], 2, draws=0, **MODELS[model]) for n in range(30)
        ]
        assert {fit.check.freedom for fit in fits} == {freedom}
        ratios = [fit.check.statistic / freedom for fit in fits]
        assert abs(np.mean(ratios) - 1) < 5 * stats.sem(ratios) + 4 / 100  # N / n for small samples


def test_the_sample_size_is_learned_in_complex_samples():
    for model, field in (("mixing", "complex"), ("real", "real")):
        matrices, _ = own_data(model, varying=5, count=200)
        result = bayesjd.fit(matrices, 5, basis="nonorthogonal", field=field, draws=0)
        assert result.field == field
        assert result.document["sample_sizes"][0] == pytest.approx(100, rel=5 / np.sqrt(1000))


def test_a_unitary_fit_of_mixed_sources_advises_the_mixing():
    result = bayesjd.fit(own_data("mixing", varying=5)[0], 5, sample_sizes=100)
    assert {"not_shared", "better_basis"} <= set(result.warning_codes)
    assert not any("partial" in warning for warning in result.warnings)


@pytest.fixture(scope="module", params=["normal", "mixing"])
def complex_folder(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("complex")
    matrices, _ = own_data(request.param)
    np.save(folder / "spectra.npy", matrices)
    flags = ["--basis", "nonorthogonal", "--sample-sizes", 100] * (request.param == "mixing")
    program("fit", folder / "spectra.npy", "--resamples", 40, "--out", folder / "out", *flags)
    return folder, matrices, MODELS[request.param]


def test_python_and_the_program_give_the_same_complex_arrays(complex_folder):
    folder, matrices, options = complex_folder
    stored, fitted = bayesjd.load(folder / "out"), bayesjd.fit(matrices, resamples=40, **options)
    assert stored.document == fitted.document and set(stored.document["B"]["mean"]) == {
        "real",
        "imag",
    }
    fitted = pickle.loads(pickle.dumps(fitted))
    for name in {"B", "filters"} & set(stored.draws):
        estimate, draws = getattr(stored, name), stored.draws[name]
        assert draws.dtype == complex and np.array_equal(draws, fitted.draws[name])
        assert np.array_equal(stored.resamples[name], fitted.resamples[name])
        assert np.allclose(estimate.mean, draws.mean(axis=(0, 1)))
        assert np.allclose(estimate.sd, draws.std(axis=(0, 1), ddof=1))
        assert np.allclose(estimate.lower.imag, np.quantile(draws.imag, 0.05, axis=(0, 1)))
        assert np.allclose(estimate.robust_sd, stored.resamples[name].std(axis=0, ddof=1))
        reach = 1.6448536 * stored.resamples[name].imag.std(axis=0, ddof=1)
        assert np.allclose((estimate.robust_upper - estimate.mode).imag, reach)
    assert np.allclose(filters_of(stored) @ stored.B.mode, np.eye(3))
    low, high = stored.interval(lambda d: np.abs(d.B[0, 0]))
    assert low < abs(stored.B.mode[0, 0]) < high


def test_apply_gives_the_powers_of_complex_and_of_real_matrices(complex_folder):
    folder, matrices, _ = complex_folder
    filters = filters_of(bayesjd.load(folder / "out"))
    for new in (matrices[:4], matrices[:4].real):
        np.save(folder / "new.npy", new)
        program("apply", folder / "out", folder / "new.npy", "--out", folder / "a.npy", "--force")
        powers = np.einsum("kii->ki", filters @ new @ adjoint(filters))
        assert np.allclose(np.load(folder / "a.npy"), powers)


def test_exports_and_arviz_get_the_two_parts(complex_folder):
    folder = complex_folder[0] / "out"
    result = bayesjd.load(folder)
    load = getattr(cmdstanpy, "from_output_files", None) or cmdstanpy.from_csv
    for flags, values in (
        ((), np.concatenate(result.draws["B"])),
        (("--robust",), result.resamples["B"]),
    ):
        program("export", folder, "--force", *flags)
        fit = load(str(folder / "export/stan"))
        assert np.array_equal(
            fit.stan_variable("B_real") + 1j * fit.stan_variable("B_imag"), values
        )
    data = result.to_arviz()
    assert np.array_equal(data.posterior["B_imag"], result.draws["B"].imag)
    assert float(arviz.rhat(data, var_names=["B_imag"])["B_imag"].max()) < 1.01


def test_the_pointwise_terms_are_those_of_complex_samples():
    matrices, _ = own_data("wishart", size=3)
    prior = {"variance_shape": 2, "variance_scale": 3}
    result = bayesjd.fit(matrices, 3, sample_sizes=100, prior=prior, draws=5)
    basis = result.draws["B"][1, 2]
    powers = np.einsum("kii->ki", adjoint(basis) @ matrices @ basis).real
    logs = np.linspace(-8, 8, 4001)[:, None, None]
    weights = stats.invgamma.logpdf(np.exp(logs), 2, scale=3) + logs + np.log(0.004)
    joint = weights - 99 * (np.log(np.pi) + logs + powers / np.exp(logs))
    terms = np.array(result.to_arviz().log_likelihood["matrices"])[1, 2]
    assert np.allclose(terms, np.logaddexp.reduce(joint).sum(axis=1))


def test_a_mixings_pointwise_terms_predict_each_matrix():
    """A matrix's term at a draw is near its likelihood, less a charge for its own variances."""
    matrices, _ = own_data("mixing", varying=1, count=100)
    result = bayesjd.fit(matrices, 1, draws=50, **MIXED)
    totals = np.array(result.to_arviz().log_likelihood["matrices"]).sum(axis=2)
    charge = (result.draws["log_likelihood"] - totals).mean() / 100
    assert 0.5 < charge / (np.log(99) / 2) < 1.5


def test_a_stored_complex_result_loads_applies_and_exports(tmp_path):
    folder = ROOT / "tests/fixtures/complex_v1"
    result = bayesjd.load(folder)
    assert result.field == "complex"
    assert np.allclose(result.draws["filters"] @ result.draws["B"], np.eye(2))
    program("apply", folder, folder / "fitted/matrices.npy", "--out", tmp_path / "a.npy")
    assert np.allclose(np.load(tmp_path / "a.npy"), result.eigenvalues.mode, rtol=0.05)
    program("export", folder, "--out", tmp_path)
    assert '"filters_imag[2,3]"' in (tmp_path / "draws.csv").read_text()


def test_a_batch_takes_complex_and_real_data_sets():
    matrices, _ = own_data("normal")
    results = bayesjd.batch({"complex": matrices, "real": matrices.real}, components=3)
    assert np.iscomplexobj(results["complex"].B.mode) and results["real"].field is None


@pytest.mark.parametrize("basis", ["nonorthogonal", "orthogonal"])
def test_ajd_diagonalises_hermitian_matrices_and_keeps_the_phases_of_init(basis):
    random = np.random.default_rng(SEED)
    mixing = normal(random, 6, 6)
    mixing = np.linalg.qr(mixing)[0] if basis == "orthogonal" else mixing
    matrices = (mixing * random.uniform(1, 5, (8, 1, 6))) @ adjoint(mixing)
    filters, diagonal = bayesjd.ajd(matrices, basis)
    assert np.allclose(diagonal, filters @ matrices @ adjoint(filters))
    assert np.abs(diagonal * (1 - np.eye(6))).max() < 1e-5
    truth = np.linalg.inv(mixing)
    gain = bayesjd.ajd(matrices, basis, init=truth + 0.01 * truth[::-1])[0] @ mixing
    assert np.allclose(gain / np.abs(gain.diagonal()), np.eye(6), atol=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("part", [np.asarray, np.real])
def test_ajd_does_not_take_sampling_noise_for_a_lack_of_shared_components(part):
    random = np.random.default_rng(SEED)
    sources = normal(random, 30, 4, 200) * random.uniform(1, 3, (30, 4, 1))
    samples = part(normal(random, 4, 4)) @ part(sources)
    assert bayesjd.ajd(samples @ adjoint(samples) / 200)[0].shape == (4, 4)


def test_ajd_reaches_the_criterion_of_ajd_pham_with_weights_and_after_a_loss_of_rank():
    matrices, _ = own_data("mixing", varying=5)
    weights = np.repeat([1, 3], 15)
    theirs = ajd_pham(matrices, sample_weight=weights, eps=1e-12, n_iter_max=2000)[1]
    ours = bayesjd.ajd(matrices, sample_weight=weights)[1]
    assert criterion(ours.repeat(weights, 0)) == pytest.approx(
        criterion(theirs.repeat(weights, 0)), abs=1e-6
    )
    centring = np.eye(5) - 1 / 5
    assert bayesjd.ajd(centring @ matrices @ centring)[0].shape == (4, 5)


def test_complex_input_without_a_model_is_refused():
    matrices, _ = own_data("normal")
    for work, words in (
        (lambda: bayesjd.ajd(matrices), "needs covariances, but matrix 1 has the negative"),
        (lambda: bayesjd.ajd(1j * matrices), "matrix 1 is complex and not Hermitian"),
        (lambda: bayesjd.ajd(matrices.real, "orthogonal", init=1j * np.eye(5)), "init is complex"),
        (lambda: bayesjd.fit(matrices, analysis="csp", labels=[0, 1] * 15), "holds complex values"),
        (lambda: bayesjd.fit(matrices[0], analysis="ica"), "holds complex values"),
        (lambda: bayesjd.CSP().fit(matrices, [0, 1] * 15), "[Cc]omplex"),
    ):
        with pytest.raises(ValueError, match=words):
            work()


@pytest.mark.filterwarnings("ignore:Convergence not reached")
def test_ajd_is_as_low_as_ajd_pham_on_physionet():
    matrices = alpha_covariances(4)
    theirs = ajd_pham(matrices, n_iter_max=300)[1]
    assert criterion(bayesjd.ajd(matrices)[1]) < criterion(theirs) + 0.005


@pytest.mark.parametrize(
    "options", [{"components": 4}, {"components": 7, "basis": "nonorthogonal"}]
)
def test_complex_robust_intervals_agree_between_halves_of_physionet(options):
    """BIC selects 7 sources on the whole data."""
    matrices, random = alpha_covariances(4), np.random.default_rng(SEED)
    shares = []
    for _ in range(30):
        halves = np.split(random.permutation(matrices), 2)
        one, other = (bayesjd.fit(half, draws=0, resamples=100, **options) for half in halves)
        rows, order, phases = matched(one.B.mode[:, :4], other)
        gap = one.B.mode[:, order] * phases - other.B.mode[:, rows]
        draws = one.resamples["B"][..., order] * phases, other.resamples["B"][..., rows]
        sds = [np.hypot(*(f(values).std(axis=0) for values in draws)) for f in (np.real, np.imag)]
        shares.append(np.mean(np.abs([gap.real, gap.imag]) <= 1.645 * np.array(sds)))
    error = stats.sem(shares)
    assert 0.83 - 2 * error < np.mean(shares) < 0.96 + 2 * error
