"""What MNE's objects carry beside their samples: projectors, bad channels, triggers and files."""

import pickle
import sys

import bayesjd
import mne
import numpy as np
import pytest
from conftest import SEED, run

mne.set_log_level("error")
NAMES = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4"]


def recording(kinds="eeg", names=NAMES, scale=1e-5):
    """Sources whose power varies, of which the first is a loud blink; and the data without it."""
    random = np.random.default_rng(SEED)
    count = len(names)
    sources = random.normal(size=(5, 6400)) * np.exp(random.normal(size=(5, 100))).repeat(64, 1)
    sources[0] *= 10
    mixing = random.normal(size=(count, 5))
    common = 30 * random.normal(size=6400) if kinds == "eeg" else 0  # a noisy reference
    clean = scale * (mixing[:, 1:] @ sources[1:] + common)
    values = clean + scale * np.outer(mixing[:, 0], sources[0])
    return mne.io.RawArray(values, mne.create_info(names, 128, kinds)), clean, sources[0]


def blink_in(ica, raw, blink):
    return int(np.abs(np.corrcoef(blink, ica.get_sources(raw).get_data())[0, 1:]).argmax())


def error_of(cleaned, clean):
    wrong = cleaned - clean
    return np.linalg.norm(wrong - wrong.mean(axis=1, keepdims=True)) / np.linalg.norm(clean)


@pytest.mark.parametrize("picks", [None, NAMES[:7]])
@pytest.mark.parametrize("kind", ["ICA", "SOBI"])
def test_a_fit_to_epochs_applies_their_projector_to_the_raw(kind, picks):
    raw, clean, blink = recording()
    raw.set_eeg_reference(projection=True)
    epochs = mne.make_fixed_length_epochs(raw, 2, preload=True)
    fitted = pickle.loads(pickle.dumps(getattr(bayesjd, kind)().fit(epochs, picks=picks)))
    sources = fitted.get_sources(raw).get_data()
    assert np.allclose(sources, np.hstack(list(fitted.get_sources(epochs).get_data())), atol=1e-6)
    theirs = mne.preprocessing.ICA(5, method="infomax", max_iter=1).fit(epochs, picks=picks)
    untouched = theirs.apply(raw.copy()).get_data()
    assert np.allclose(fitted.apply(raw).get_data(), untouched, rtol=0, atol=1e-12)
    if kind == "ICA":  # the sources are white, so SOBI cannot tell them apart
        used = clean[: len(picks or NAMES)]
        cleaned = fitted.apply(raw, exclude=[blink_in(fitted, raw, blink)]).get_data(picks)
        assert error_of(cleaned, used - used.mean(axis=0)) < 0.1


def test_projected_data_is_left_as_it_is_and_a_projector_that_the_fit_lacked_is_named():
    raw = recording()[0].set_eeg_reference(projection=True)
    epochs = mne.make_fixed_length_epochs(raw, 2, preload=True)
    assert np.array_equal(bayesjd.ICA().fit(epochs).apply(epochs).get_data(), epochs.get_data())
    with pytest.warns(bayesjd.FitWarning, match="are active in this data, but were not in the fit"):
        bayesjd.ICA().fit(raw).apply(epochs)
    csp = bayesjd.CSP(2).fit(epochs, np.arange(25) % 2)
    unprojected = mne.make_fixed_length_epochs(raw, 2, proj=False)
    assert np.allclose(csp.transform(unprojected), csp.transform(epochs))


def test_include_means_what_it_does_in_mne():
    raw, clean, blink = recording("mag", NAMES[:5], 1e-13)
    ica = bayesjd.ICA().fit(raw)
    assert np.array_equal(ica.apply(raw, include=[]).get_data(), raw.get_data())
    ica.exclude = [blink_in(ica, raw, blink)]
    assert error_of(ica.apply(raw, include=ica.exclude).get_data(), raw.get_data() - clean) < 0.05
    assert np.array_equal(ica.apply(raw, include=[]).get_data(), ica.apply(raw).get_data())


def test_a_bad_channel_that_was_picked_stays_usable():
    raw, clean, blink = recording("mag", NAMES[:5], 1e-13)
    raw.info["bads"] = ["F4"]
    ica = bayesjd.ICA().fit(raw, picks=raw.ch_names)
    assert error_of(ica.apply(raw, exclude=[blink_in(ica, raw, blink)]).get_data(), clean) < 0.1
    raw.info["bads"] = ["F3"]
    with pytest.raises(ValueError, match=r"\['F3'\] are marked as bad here"):
        ica.apply(raw)


@pytest.mark.parametrize("picks", [None, "meg", "data"])
def test_reference_sensors_are_left_alone_and_another_compensation_is_refused(picks):
    raw = recording(["ref_meg"] * 2 + ["mag"] * 6, scale=1e-13)[0]
    ica = bayesjd.ICA().fit(raw, picks=picks)
    theirs = mne.preprocessing.ICA(5, method="infomax", max_iter=1).fit(raw, picks=picks)
    assert ica.ch_names_ == theirs.ch_names == NAMES[2:]
    assert np.array_equal(ica.apply(raw, exclude=[0]).get_data([0, 1]), raw.get_data([0, 1]))
    for channel in raw.info["chs"][2:]:
        channel["coil_type"] += 3 << 16  # as apply_gradient_compensation(3) marks them
    with pytest.raises(RuntimeError):
        theirs.apply(raw)
    for use in (ica.apply, ica.get_sources):
        with pytest.raises(RuntimeError, match="grade is 3, but that of the fit is 0"):
            use(raw)


def with_triggers(names, flags=0):
    """Twenty trials, and the codes on the last of those stim channels."""
    raw = recording("mag", NAMES[:5], 1e-13)[0]
    codes = np.zeros((len(names), raw.n_times))
    for trial in range(20):
        codes[-1, 64 + 300 * trial :][:10] = 1 + trial % 2
        codes[:-1, 100 + 300 * trial :][:10] = 5
    stim = mne.io.RawArray(codes + flags, mne.create_info(names, 128, "stim"))
    return raw.add_channels([stim])


@pytest.mark.parametrize("names", [["STI 001", "STI 014"], ["DIN"]])
def test_a_raw_is_cut_at_its_stim_channel_as_mne_cuts_it(names):
    raw = with_triggers(names).crop(0.25)
    result = bayesjd.fit(raw, analysis="csp", window=[0, 2], draws=0)
    epochs = mne.Epochs(raw, mne.find_events(raw), tmin=0, tmax=255 / 128, baseline=None)
    expected = bayesjd.fit(epochs, analysis="csp", draws=0)
    assert result.groups == ["1", "2"] and len(epochs) == 20
    assert np.allclose(result.eigenvalues.mode, expected.eigenvalues.mode)


def test_biosemis_flag_for_a_pause_is_a_cut_and_no_class():
    raw = with_triggers(["Status"], 65536 * (np.arange(6400) // 128 == 25))
    result = bayesjd.fit(raw, analysis="csp", window=[0, 2], draws=0)
    assert result.groups == ["1", "2"] and result.document["dropped_trials"] == 1


def test_epochs_that_overlap_count_as_runs_in_fit_and_in_csp():
    epochs = mne.make_fixed_length_epochs(recording()[0], 1, overlap=0.75, preload=True)
    labels = np.arange(len(epochs)) // 20 % 2
    result = bayesjd.fit(epochs, analysis="csp", labels=labels, draws=0)
    assert any("trials overlap in time" in warning for warning in result.warnings)
    csp = bayesjd.CSP(options={"draws": 0}).fit(epochs.get_data(), labels)
    assert np.allclose(csp.result_.document["sample_sizes"], result.document["sample_sizes"])


def test_fit_reads_through_mne_what_the_engine_cannot(tmp_path):
    raw = with_triggers(["STI 014"])
    raw.info["bads"] = ["Fp2"]
    epochs = mne.Epochs(raw, mne.find_events(raw), tmin=0, tmax=1, baseline=None)
    for data, name in ((raw, "a_raw.fif"), (raw, "a_raw.fif.gz"), (epochs, "a-epo.fif")):
        data.save(tmp_path / name, fmt="double")
        results = [
            bayesjd.fit(one, analysis="csp", window=[0, 1], draws=0)
            for one in (data, tmp_path / name)
        ]
        assert np.allclose(results[0].filters.mode, results[1].filters.mode)
        assert results[1].channels == ["Fp1", "F3", "F4", "C3"]
    raw.info["bads"] = ["F3"]
    raw.save(tmp_path / "b_raw.fif")
    both = bayesjd.fit([tmp_path / "a_raw.fif", tmp_path / "b_raw.fif"], analysis="bss", draws=0)
    assert both.channels == ["Fp1", "F4", "C3"] and "2 separate parts" in str(both.warnings)
    lagged = bayesjd.fit(tmp_path / "a_raw.fif", analysis="bss", lags=iter([1, 2, 5]), draws=0)
    assert lagged.eigenvalues.mode.shape[0] == 3

    (tmp_path / "cut_raw.fif").write_bytes((tmp_path / "a_raw.fif").read_bytes()[:100])
    with pytest.raises(ValueError, match="cut_raw.fif: MNE cannot read this"):
        bayesjd.fit(tmp_path / "cut_raw.fif", analysis="ica")
    (tmp_path / "table.txt").write_text("1 2\n3 x\n5 6\n")
    with pytest.raises(ValueError, match='"x", which is not a number'):
        bayesjd.fit(tmp_path / "table.txt", analysis="ica")
    script = f"""
import sys
sys.modules["mne"] = None
import bayesjd
try:
    bayesjd.fit({str(tmp_path / "a_raw.fif")!r}, analysis="ica")
except ValueError as error:
    print(error)
"""
    assert "pip install mne" in run(sys.executable, "-c", script)


def test_the_mean_leaves_out_the_samples_that_the_engine_takes_for_bad():
    """The mark starts just before the middle of two samples, so the earlier one is bad."""
    raw = recording()[0]
    raw.annotations.append(1000.49995 / 128, 0.9, "BAD_move")
    with pytest.warns(bayesjd.FitWarning, match="Left out 116 of"):
        sobi = bayesjd.SOBI().fit(raw)
    good = np.delete(raw.get_data(), np.s_[1000:1116], axis=1)
    assert np.allclose(sobi.mean_, good.mean(axis=1), rtol=1e-9, atol=0)
