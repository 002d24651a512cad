"""Arrays, frames and paths that are easy to misread."""

import os

import bayesjd
import numpy as np
import pandas as pd
import pytest
from conftest import SEED, VOWELS, mixed_trials


def test_fit_and_csp_tell_covariances_from_square_epochs_by_one_rule():
    epochs, labels = mixed_trials()
    exact = np.array([np.cov(epoch) for epoch in epochs])
    noise = np.random.default_rng(SEED).normal(size=exact.shape)

    def both(X, **options):
        result = bayesjd.fit(X, analysis="csp", labels=labels, draws=0, **options)
        csp = bayesjd.CSP(options=options).fit(X, labels)
        assert csp.transform(X).shape == (60, 3)
        assert np.allclose(csp.filters_, result.filters.mode)
        return csp.filters_

    assert np.allclose(both(exact + 1e-9 * noise), both(exact))
    rough = exact + 0.01 * noise
    assert np.allclose(both(rough, layout="KNN"), both((rough + rough.transpose(0, 2, 1)) / 2))
    assert np.allclose(both(rough, layout="TCS"), both(np.array([np.cov(one) for one in rough])))
    both(epochs[:, :, :3])
    with pytest.raises(ValueError, match="set data.layout"):
        bayesjd.fit(rough, analysis="csp", labels=labels)
    with pytest.raises(ValueError, match="set data.layout"):
        bayesjd.CSP().fit(rough, labels)


def test_frames_of_matrices_are_matched_by_name(vowels):
    names = list("abcd")
    stack = vowels[:3, :4, :4]
    frames = [pd.DataFrame(matrix, names, names) for matrix in stack]
    frames[1] = frames[1].loc[list("cadb"), list("bdac")]
    result = bayesjd.fit(frames, 4, draws=0)
    assert result.channels == names
    assert np.array_equal(result.B.mode, bayesjd.fit(stack, 4, draws=0).B.mode)
    assert np.array_equal(bayesjd.ajd(frames)[0], bayesjd.ajd(stack)[0])
    with pytest.raises(ValueError, match="frame 2 has the columns"):
        bayesjd.fit([frames[0], frames[1].rename(columns={"a": "z"})])


def test_a_frames_dates_do_not_compete_for_the_group():
    epochs, labels = mixed_trials()
    frame = pd.DataFrame(epochs[:, :, 0], columns=list("xyz"))
    frame = frame.assign(day=pd.date_range("2020-02-29", periods=60), side=labels)
    assert bayesjd.fit(frame, analysis="cpca", draws=0).groups == ["left", "right"]


def test_a_band_may_be_a_high_pass():
    samples = np.hstack(list(mixed_trials()[0])).T
    drifting = samples + 50 * np.sin(np.arange(6000) / 400)[:, None]
    options = {"band": (1, None), "rate": 100}
    ica = bayesjd.ICA(options=options).fit(samples)
    assert np.allclose(
        ica.transform(drifting)[500:-500], ica.transform(samples)[500:-500], atol=1e-3
    )
    epochs, labels = mixed_trials()
    result = bayesjd.fit(epochs, analysis="csp", labels=labels, draws=0, **options)
    assert np.allclose(
        bayesjd.CSP(options=options).fit(epochs, labels).filters_, result.filters.mode
    )


def test_turned_and_tiny_arrays_are_refused_with_the_cure():
    epochs, labels = mixed_trials()
    with pytest.raises(ValueError, match="3 samples of 100 channels.*give X.T"):
        bayesjd.ICA().fit(epochs[0])
    with pytest.raises(ValueError, match="too small to square"):
        bayesjd.CSP().fit(1e-300 * epochs, labels)
    with pytest.raises(ValueError, match="an estimator takes no missing_values"):
        bayesjd.CommonPCA(options={"missing_values": -999}).fit(epochs[:, :, 0], labels)


def test_a_path_need_not_be_utf8(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.npy")
    with pytest.raises(ValueError, match=r"caf\\xe9.npy: cannot be opened"):
        bayesjd.fit(path)
    path.write_bytes(VOWELS.read_bytes())
    result = bayesjd.fit(path, 3, draws=0, out=path.with_suffix(""))
    assert np.array_equal(bayesjd.load(path.with_suffix("")).B.mode, result.B.mode)
