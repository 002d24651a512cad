"""Stored resamples, and the intervals of derived quantities."""

import pickle
import shutil
import warnings

import arviz
import bayesjd
import mne
import numpy as np
import pandas as pd
import pytest
from conftest import MIXING, ROOT, SEED, external_data, mixed_trials, program
from scipy.signal import lfilter

NOISE = np.random.default_rng(SEED).normal(size=(3, 4000))
SAMPLES = (MIXING @ [lfilter([1], [1, a], x) for a, x in zip([-0.9, 0, 0.6], NOISE, strict=True)]).T
DEPENDENT = np.column_stack([SAMPLES[:400], -3 * SAMPLES[:400].sum(axis=1)])
EPOCHS, CLASSES = mixed_trials()
WITHOUT_CHAINS = {"draws": 0, "resamples": 100}


@pytest.mark.parametrize(
    "data, options, names",
    [
        (None, {"components": 3}, "B eigenvalues"),
        (None, {"components": 3, "basis": "nonorthogonal"}, "B eigenvalues filters patterns"),
        (DEPENDENT, {"analysis": "cpca", "labels": np.arange(400) % 2}, "B eigenvalues"),
        (EPOCHS, {"analysis": "csp", "labels": CLASSES}, "eigenvalues filters patterns"),
        (SAMPLES, {"analysis": "bss", "components": 2}, "eigenvalues filters patterns"),
        (SAMPLES, {"analysis": "ica"}, "B eigenvalues filters patterns"),
    ],
)
def test_resamples_are_aligned_fits_with_the_robust_sd(data, options, names, vowels, tmp_path):
    data = vowels if data is None else data
    result = bayesjd.fit(data, draws=20, resamples=60, out=tmp_path, threads=1, **options)
    others = [
        bayesjd.load(tmp_path),
        pickle.loads(pickle.dumps(result)),
        bayesjd.fit(data, draws=20, resamples=60, threads=3, **options),
    ]
    assert sorted(result.resamples) == names.split()
    assert sorted(file.stem for file in (tmp_path / "resamples").iterdir()) == names.split()
    chain = result.to_arviz(robust=True).posterior
    for name, values in result.resamples.items():
        assert np.allclose(values.std(axis=0, ddof=1), getattr(result, name).robust_sd)
        assert all(np.array_equal(values, other.resamples[name]) for other in others)
        assert np.array_equal(chain[name], values[None])
    patterns = result.resamples.get("patterns", result.resamples.get("B"))
    filters = result.resamples.get("filters", patterns.swapaxes(1, 2))
    assert np.allclose(filters @ patterns, np.eye(result.components))
    gain = filters.mean(axis=0) @ (result.patterns or result.B).mode
    assert np.array_equal(gain.argmax(axis=1), np.arange(result.components))


def test_an_entrys_interval_agrees_with_its_robust_one():
    result = bayesjd.fit(EPOCHS, labels=CLASSES, analysis="csp", draws=0, resamples=4000)
    low, high = result.interval(lambda d: d.patterns)
    assert np.allclose(high - low, 2 * 1.645 * result.patterns.robust_sd, rtol=0.1)
    wider = result.interval(lambda d: d.patterns[0, 0], level=0.99)
    assert wider[0] < low[0, 0] < result.patterns.mode[0, 0] < high[0, 0] < wider[1]
    with pytest.raises(AttributeError, match="no 'B'; use one of .*patterns"):
        result.interval(lambda d: d.B)
    with pytest.raises(ValueError, match="level is 95"):
        result.interval(lambda d: 0, 95)
    with pytest.raises(ValueError, match="real number"):
        result.interval(lambda d: None)
    with pytest.warns(bayesjd.FitWarning, match="at least 20000 resamples"):
        result.interval(lambda d: 0, 0.9999)
    with pytest.raises(ValueError, match="robust=True"):
        result.to_arviz()


def test_without_resamples_the_draws_serve_and_are_doubted_if_they_must_be(vowels, tmp_path):
    plain = bayesjd.fit(vowels, 3, resamples=0)
    assert plain.resamples == {}
    with pytest.warns(bayesjd.FitWarning, match="too narrow"):
        low, high = plain.interval(lambda d: d.B)
    assert (np.abs([low - plain.B.lower, high - plain.B.upper]) < 0.1 * plain.B.sd).all()
    with pytest.raises(ValueError, match="no resamples"):
        plain.to_arviz(robust=True)
    with pytest.raises(ValueError, match="resamples=100"):
        bayesjd.fit(vowels, 3, draws=0).interval(lambda d: d.B)
    sound = bayesjd.fit(None, 5, config={"data": {"simulate": {}}})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sound.interval(lambda d: d.noise_variance)

    old = shutil.copytree(ROOT / "tests/fixtures/finished_v1", tmp_path / "old")
    pickled = pickle.loads((ROOT / "tests/fixtures/result_v1.pickle").read_bytes())
    for result in (bayesjd.load(old), pickled):
        assert result.resamples == {} and result.warning_codes is None
        assert not hasattr(result.to_arviz(), "log_likelihood")
    program("resume", old, "--resamples", 30)
    assert len(bayesjd.load(old).resamples["B"]) == 30
    assert hasattr(bayesjd.load(old).to_arviz(), "log_likelihood")
    program("resume", old, "--draws", 50)  # ArviZ 1 refuses to smooth the few that it had
    assert arviz.loo(bayesjd.load(old).to_arviz()) is not None


def test_under_t_tails_an_eigenvalue_ratio_is_covered():
    random = np.random.default_rng(SEED)
    labels = np.arange(600) % 2
    sds = np.sqrt([[8, 4, 2, 1], [12, 2, 4, 0.5]])[labels]
    covered = []
    for _ in range(1000):
        rows = sds * random.normal(size=sds.shape) / np.sqrt(random.chisquare(5, (600, 1)))
        result = bayesjd.fit(rows, labels=labels, analysis="cpca", threads=1, **WITHOUT_CHAINS)
        low, high = result.interval(lambda d: d.eigenvalues[0, 0] / d.eigenvalues[1, 0])
        covered.append(low <= 8 / 12 <= high)
    print("covered", np.mean(covered))
    assert np.mean(covered) >= 0.85 - 2 * np.std(covered) / np.sqrt(len(covered))


def check_halves(count, splits, fit, quantity):
    """`quantity` takes arrays, and the columns that match the whole data's leading components."""
    random = np.random.default_rng(SEED)
    whole = fit(np.arange(count))
    reference = (whole.patterns or whole.B).mode
    agreeing = []
    for _ in range(splits):
        values, reaches = [], []
        for half in random.permutation(count)[: count // 2 * 2].reshape(2, -1):
            result = fit(np.sort(half))
            filters = result.filters.mode if result.filters else result.B.mode.T
            match = np.abs(filters @ reference).argmax(axis=0)
            low, high = result.interval(lambda d, match=match: quantity(d, match))
            modes = {name: getattr(result, name).mode for name in result.resamples}
            values.append(quantity(modes, match))
            reaches.append((high - low) / 2)
        agreeing.append(np.mean(np.abs(values[0] - values[1]) <= np.hypot(*reaches)))
    error = np.std(agreeing) / np.sqrt(splits)
    print("agreeing", np.mean(agreeing), error)
    assert 0.83 - 2 * error < np.mean(agreeing) < 0.96 + 2 * error


def test_real_halves_agree_on_an_angle_of_a09():
    trials = np.load(external_data("eeg/a09_train.npy"))

    def angle(d, match):
        """Between the first component and the mean of the channels."""
        return np.degrees(np.arccos(np.abs(d["B"][:, match[0]].sum()) / np.sqrt(22)))

    check_halves(288, 200, lambda half: bayesjd.fit(trials[half], 4, **WITHOUT_CHAINS), angle)


def test_real_halves_agree_on_an_eigenvalue_ratio_of_the_banknotes():
    notes = pd.read_csv(external_data("cpca/banknote.txt"), sep=r"\s+")
    check_halves(
        200,
        200,
        lambda half: bayesjd.fit(notes.iloc[half], analysis="cpca", **WITHOUT_CHAINS),
        lambda d, match: np.log(d["eigenvalues"][0, match[0]] / d["eigenvalues"][1, match[0]]),
    )


def test_real_halves_agree_on_the_band_power_of_physionets_sources():
    files = [external_data(f"eeg/S001R{run}.edf") for run in ("06", "10", "14")]
    raw = mne.concatenate_raws([mne.io.read_raw_edf(file, preload=True) for file in files])
    raw.pick(raw.ch_names[::4]).filter(1, None)
    pieces = mne.make_fixed_length_epochs(raw, 4, preload=True)

    def fit(half):
        return bayesjd.fit(pieces[half], analysis="ica", bands=16, chains=1, **WITHOUT_CHAINS)

    alpha = np.searchsorted(np.array(fit(np.arange(len(pieces))).document["bands"])[:, 1], 10)
    check_halves(len(pieces), 40, fit, lambda d, match: np.log(d["eigenvalues"][alpha, match[:4]]))
