"""Results that hold only some of the draws, or none for some M."""

import bayesjd
import numpy as np
from conftest import ROOT

VOWELS = ROOT / "configs/data/vowels.npy"


def test_only_the_kept_draws_are_returned_and_stored(tmp_path):
    settings = {"basis": "nonorthogonal", "components": 12, "draws": 20, "resamples": 0}
    whole = bayesjd.fit(VOWELS, **settings)
    result = bayesjd.fit(VOWELS, **settings, keep_draws=["B"], out=tmp_path / "out")
    for kept in (result, bayesjd.load(tmp_path / "out")):
        assert set(kept.draws) == {"B", "patterns", "log_likelihood"}
        assert np.array_equal(kept.draws["patterns"], whole.draws["patterns"])
        assert np.array_equal(kept.eigenvalues.sd, whole.eigenvalues.sd)
        assert "eigenvalues" not in kept.to_datatree()["posterior"]


def test_arviz_gets_the_draws_when_the_first_model_has_none():
    result = bayesjd.fit(VOWELS, resamples=0)
    assert result.models[0]["draws_per_chain"] == 0
    assert result.to_datatree()["posterior"]["B"].shape == result.draws["B"].shape
