"""The non-orthogonal model, ica, and the mode alone."""

import bayesjd
import numpy as np
import pytest
from conftest import SEED, external_data
from scipy.linalg import eigh
from scipy.signal import butter, fftconvolve, firwin, sosfiltfilt
from scipy.stats import differential_entropy


def test_a_nonorthogonal_fit_has_filters_and_their_draws(vowels, tmp_path):
    result = bayesjd.fit(vowels, 3, basis="nonorthogonal", out=tmp_path / "out")
    assert result.basis == "nonorthogonal"
    assert np.allclose(result.filters.mode @ result.patterns.mode, np.eye(3))
    assert np.allclose(result.draws["filters"] @ result.draws["B"], np.eye(3))
    assert np.array_equal(bayesjd.load(tmp_path / "out").draws["filters"], result.draws["filters"])
    assert result.to_datatree()["posterior"]["filters"].shape[2:] == (3, 12)


def test_the_mode_of_two_covariances_has_their_generalised_eigenvectors(vowels):
    pair = np.array([vowels[:13].mean(axis=0), vowels[13:].mean(axis=0)])
    result = bayesjd.fit(pair, 12, basis="nonorthogonal", draws=0)
    values = eigh(pair[0], pair.mean(axis=0), eigvals_only=True)
    assert np.allclose(np.sort(result.eigenvalues.mode[0]), values, atol=1e-6)
    assert np.isnan(result.B.sd).all()
    with pytest.raises(ValueError, match="mode alone"):
        result.to_datatree()


def test_ica_takes_its_keywords_and_an_estimator_the_mode_alone():
    samples = np.random.default_rng(SEED).normal(size=(2000, 3))
    result = bayesjd.fit(
        samples, analysis="ica", rate=100, band=(10, 30), bands=4, blocks=0, draws=0
    )
    edges = np.array(result.document["bands"])
    assert edges.shape == (4, 2)
    assert edges[[0, -1], [0, 1]] == pytest.approx([10, 30], abs=0.1)
    assert bayesjd.SOBI(options={"draws": 0}).fit_transform(samples).shape == (2000, 3)


def test_ica_removes_as_much_mutual_information_from_eeg_as_picard():
    recording = np.fromfile(external_data("formats/eeglab_data.fdt"), "<f4").reshape(-1, 32)
    passed = sosfiltfilt(butter(4, 1, "high", fs=128, output="sos"), recording, axis=0)
    fitted, held_out = np.split(passed, [len(passed) * 2 // 3])

    def bits_removed(filters):
        entropy = differential_entropy(held_out @ filters.T).sum()
        return (np.linalg.slogdet(filters)[1] - entropy) / np.log(2)

    values, axes = eigh(np.cov(fitted.T))
    filters = bayesjd.fit(fitted, analysis="ica", draws=0).filters.mode
    picard = 0.90  # python-picard 0.8, neither orthogonal nor extended
    assert bits_removed(filters) - bits_removed(axes / np.sqrt(values) @ axes.T) > picard - 0.1


def test_every_seed_finds_the_best_of_rival_modes_with_or_without_chains():
    recording = np.fromfile(external_data("formats/eeglab_data.fdt"), "<f4").reshape(-1, 32)
    channels = recording[:, [0, 4, 12, 16, 20, 24, 28]].astype(float)
    padded = np.pad(channels, ((211, 211), (0, 0)), "reflect", reflect_type="odd")
    high_pass = firwin(423, 0.5, pass_zero=False, fs=128)
    samples = fftconvolve(padded, high_pass[:, None], "valid")[:8000]

    def model(seed, draws):
        return bayesjd.fit(samples, analysis="ica", seed=seed, draws=draws, resamples=0).models[0]

    alone = {seed: model(seed, 0)["bic"] for seed in range(1, 21)}
    best, worst = min(alone.values()), max(alone, key=alone.get)
    assert alone[worst] == pytest.approx(best, abs=0.1)
    sampled = model(worst, 2100)
    assert sampled["bic"] == pytest.approx(best, abs=0.1)
    assert sampled["converged"]
    assert sampled["draws_per_chain"] == 2100
