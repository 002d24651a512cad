"""The robust fields, the check and the held-out figures."""

import pickle

import bayesjd
import numpy as np
import pytest
from conftest import ROOT, SEED


def trials():
    classes = np.arange(40) % 2
    epochs = np.random.default_rng(SEED).normal(size=(40, 4, 100))
    epochs[classes == 1, 0] *= 2
    return epochs, classes


def test_a_fit_is_checked_by_default_and_as_the_program_does(vowels, stored):
    result = bayesjd.fit(vowels, seed=7)
    assert result.check.resamples == result.check["resamples"] == 100
    assert result.check == bayesjd.load(stored).check
    assert np.array_equal(result.B.robust_sd, bayesjd.load(stored).B.robust_sd)
    assert result.held_out is None
    assert pickle.loads(pickle.dumps(result.check)) == result.check

    plain = bayesjd.fit(vowels, seed=7, resamples=0)
    assert np.array_equal(plain.B.robust_sd, result.B.sd)
    with pytest.raises(AttributeError, match="fits"):
        _ = plain.check.fit


def test_csp_has_held_out_figures_and_warns_of_a_flat_trial():
    epochs, classes = trials()
    csp = bayesjd.CSP(2).fit(epochs, classes)
    assert csp.result_.held_out.accuracy > csp.result_.held_out.chance == 0.5
    assert csp.result_.held_out.components >= 1
    assert csp.result_.filters.robust_sd.shape == (4, 4)
    epochs[7] = 0
    with pytest.warns(RuntimeWarning, match=r"-inf.*\[8\]"):
        csp.transform(epochs)


def test_results_of_version_1_load_without_a_check():
    fixtures = ROOT / "tests/fixtures"
    folder = bayesjd.load(fixtures / "finished_v1")
    pickled = pickle.loads((fixtures / "result_v1.pickle").read_bytes())
    for result in (folder, pickled):
        assert result.check is None and result.B.robust_sd is None
    assert np.array_equal(pickled.B.sd, folder.B.sd)
