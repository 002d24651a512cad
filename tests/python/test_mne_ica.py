"""bayesjd.mne.ICA is MNE's own object, and cleans as bayesjd.ICA does."""

import pickle
import sys
import warnings

import bayesjd
import matplotlib.pyplot as plt
import mne
import numpy as np
import pytest
from bayesjd import _core
from bayesjd.mne import ICA
from conftest import ROOT, SEED, run

mne.set_log_level("error")
EEG = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4"]


def recording(kinds=("eeg",) * 8, sources=8, seed=SEED):
    """Mixed sources whose power varies, with an offset; and the mixing and the sources."""
    random = np.random.default_rng(seed)
    signals = random.normal(size=(sources, 6400))
    signals *= np.exp(random.normal(size=(sources, 100)) / 2).repeat(64, 1)
    units = np.array([{"eeg": 1e-5, "mag": 1e-13, "grad": 1e-11}[kind] for kind in kinds])
    mixing = units[:, None] * random.normal(size=(8, sources)) * 0.8 ** np.arange(sources)
    raw = mne.io.RawArray(mixing @ (signals + 0.1), mne.create_info(EEG, 128, list(kinds)), 300)
    return raw.set_montage("biosemi32"), mixing, signals


def referenced():
    return recording()[0].set_eeg_reference()


def annotated():
    raw = recording()[0]
    raw[:, 1280:1408] = np.nan
    raw.info["bads"] = ["F4"]
    return raw.set_annotations(mne.Annotations([10, 30], [1, 0], ["BAD_nan", "EDGE boundary"]))


def stored_in_single_precision():
    return referenced().apply_function(lambda values: values.astype(np.float32))


def as_epochs():
    raw = recording()[0].set_eeg_reference(projection=True)
    return mne.make_fixed_length_epochs(raw, 2, preload=True)


MIXED = ("mag", "mag", "grad", "grad", "eeg", "eeg", "eeg", "eeg")
CASES = {
    "full rank": (lambda: recording()[0], {}),
    "average reference": (referenced, {}),
    "rank 5": (lambda: recording(sources=5)[0], {}),
    "mixed types": (lambda: recording(MIXED)[0], {}),
    "mixed types of rank 6": (lambda: recording(MIXED, 6)[0], {}),
    "bad samples and a bad channel": (annotated, {}),
    "epochs with a projector": (as_epochs, {}),
    "a projector and picks": (as_epochs, {"picks": EEG[:6]}),
    "single precision": (stored_in_single_precision, {}),
    "start, stop and reject": (referenced, {"start": 2.0, "stop": 6000, "reject": {"eeg": 4e-4}}),
}


@pytest.fixture(autouse=True)
def no_figures_left():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def fitted():
    raw = referenced()
    return raw, ICA().fit(raw)


def difference(ours, theirs):
    """The greatest one, in sds of its channel."""
    ours, theirs = (np.moveaxis(one.get_data(), -2, 0).reshape(8, -1) for one in (ours, theirs))
    return np.nanmax(np.abs(ours - theirs) / np.nanstd(theirs, axis=1, keepdims=True))


def likeness(ours, truth):
    """For each true row, its greatest correlation with one of ours."""
    return np.abs(np.corrcoef(ours, truth)[: len(ours), len(ours) :]).max(axis=0)


@pytest.mark.parametrize("case", CASES)
def test_it_cleans_in_place_as_the_estimator_does_and_has_its_patterns(case, tmp_path):
    make, keywords = CASES[case]
    data = make()
    estimator = bayesjd.ICA().fit(data, **keywords)
    expected = estimator.apply(data, exclude=[0, 2])
    assert difference(data, expected) > 0.5
    ICA().fit(data, **keywords).save(tmp_path / "one-ica.fif")
    dropped = pickle.loads(pickle.dumps(estimator)).drop_data(intervals=False)
    stored = mne.preprocessing.read_ica(tmp_path / "one-ica.fif")
    rounding = 1e-5 if case == "single precision" else 1e-10
    for ica in (ICA().fit(data, **keywords), estimator.to_mne(), dropped.to_mne(), stored):
        cleaned = data.copy()
        assert ica.apply(cleaned, exclude=[0, 2]) is cleaned
        # FIF stores a projector in single precision.
        assert difference(cleaned, expected) < (1e-5 if ica is stored else rounding)
        maps = ica.get_components() * ica.pre_whitener_
        scales = np.abs(estimator.mixing_).max(axis=1, keepdims=True)
        assert np.abs((maps - estimator.mixing_) / scales).max() < rounding
        assert ica.current_fit == ("raw" if isinstance(data, mne.io.BaseRaw) else "epochs")


def test_after_an_average_reference_the_maps_are_the_true_ones():
    raw, mixing, _ = recording(sources=7)
    ica = ICA().fit(raw.set_eeg_reference())
    assert likeness(ica.get_components().T, mixing.T).min() > 0.99
    assert np.allclose(ica.get_components().sum(axis=0), 0)


@pytest.mark.parametrize("count", [4, 0.9, None])
@pytest.mark.parametrize("has_noise_cov", [False, True])
def test_n_components_and_noise_cov_reduce_the_data_as_in_mne(count, has_noise_cov):
    raw = recording(MIXED)[0]
    noise = mne.make_ad_hoc_cov(raw.info) if has_noise_cov else None
    ours = ICA(count, noise_cov=noise).fit(raw)
    theirs = mne.preprocessing.ICA(count, noise_cov=noise, method="infomax", max_iter=1).fit(raw)
    for name in ("n_components_", "n_samples_", "pre_whitener_", "pca_components_", "pca_mean_"):
        assert np.allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-9, atol=0)
    everything = list(range(ours.n_components_))
    rests = [ica.apply(raw.copy(), exclude=everything) for ica in (ours, theirs)]
    assert np.abs((rests[0][:][0] - rests[1][:][0]) / raw[:][0].std(1)[:, None]).max() < 1e-8
    assert (np.diff(np.linalg.norm(ours.get_components(), axis=0)) < 0).all()
    assert np.allclose(ours.get_sources(raw).get_data().std(axis=1), 1, atol=0.01)


@pytest.mark.parametrize("epochs", [False, True])
def test_a_reduced_fit_finds_the_sources_beside_weak_noise(epochs):
    raw, _, sources = recording(sources=4)
    raw[:, :] = raw.get_data() + 1e-7 * np.random.default_rng(SEED).normal(size=(8, 6400))
    ica = ICA(4).fit(mne.make_fixed_length_epochs(raw, 2) if epochs else raw)
    for fit in (ica, *ica.resampled(2)):
        assert likeness(fit.get_sources(raw).get_data(), sources).min() > 0.99


def test_more_components_than_the_rank_are_not_made_up():
    with pytest.warns(bayesjd.FitWarning, match="rank 7, so there are only 7 components"):
        ica = ICA(8).fit(referenced())
    assert ica.get_components().shape == (8, 7) and ica.get_sources(referenced()).ch_names[6]


def test_to_mne_keeps_the_numbers_of_fewer_components_and_takes_the_info_of_an_array():
    raw = referenced()
    estimator = bayesjd.ICA(3).fit(raw.get_data().T)
    estimator.exclude = [1]
    with pytest.raises(ValueError, match="give to_mne the info"):
        estimator.to_mne()
    ica = estimator.to_mne(raw.info)
    assert (ica.n_components_, estimator.n_components_, ica.exclude) == (7, 3, [1])
    cleaned = ica.apply(raw.copy()).get_data().T
    assert np.allclose(cleaned, estimator.apply(raw.get_data().T), rtol=0, atol=1e-15)
    assert np.array_equal(ica.direction_sd()[:3], estimator.direction_sd())
    with pytest.raises(ValueError, match="without the option components"):
        bayesjd.ICA(options={"components": 3}).fit(raw).to_mne()
    earlier = pickle.loads((ROOT / "tests/fixtures/estimators_v2.pickle").read_bytes())[4][0]
    with pytest.raises(ValueError, match="an older release"):
        earlier.to_mne(mne.create_info(3, 100, "eeg"))


def test_resamples_scatter_about_the_fit_as_fits_to_new_recordings_scatter_about_the_truth():
    """A ratio of two entries of a map depends on neither its scale nor its sign."""
    errors = []
    for seed in range(SEED, SEED + 20):
        raw, mixing, sources = recording(sources=4, seed=seed)
        ica = ICA().fit(raw)
        own = np.abs(np.corrcoef(ica.get_sources(raw).get_data(), sources)[:4, 4:]).argmax(axis=0)
        second, first = np.argsort(np.abs(mixing), axis=0)[-2:]
        ratios = [
            (maps := fit.get_components())[second, own] / maps[first, own]
            for fit in (ica, *ica.resampled(50))
        ]
        truth = mixing[second, range(4)] / mixing[first, range(4)]
        errors += [*((ratios[0] - truth) / np.std(ratios[1:], axis=0, ddof=1))]
    assert abs(np.log(np.mean(np.square(errors)))) < 5 * np.sqrt(2 / len(errors))


def test_resamples_are_plain_aligned_objects_that_share_nothing(fitted):
    raw, ica = fitted[0], fitted[1].copy()
    ica.exclude = [1]
    few, many = ica.resampled(3), ica.resampled(120)
    assert len(many) == 120 and {type(fit) for fit in many} == {mne.preprocessing.ICA}
    assert np.array_equal(few[2].unmixing_matrix_, many[2].unmixing_matrix_)
    sources = ica.get_sources(raw).get_data()
    assert (np.diag(np.corrcoef(few[0].get_sources(raw).get_data(), sources), 7) > 0.95).all()
    assert 0 < difference(few[0].apply(raw.copy()), ica.apply(raw.copy())) < 1
    few[0].exclude.append(2)
    assert ica.exclude == few[1].exclude == [1] and len(pickle.dumps(few[0])) < 20_000
    assert np.array_equal(ica.direction_sd(), bayesjd.ICA().fit(raw).direction_sd())
    with pytest.raises(ValueError, match="n is 0; use a whole number"):
        ica.resampled(0)
    with pytest.raises(RuntimeError, match="call fit first"):
        ICA().direction_sd()


def crossed_channels(axes):
    places = max((one.get_offsets().tolist() for one in axes.collections), key=len)
    lines = [line for line in axes.lines if line.get_marker() == "x"]
    return [places.index(place) for line in lines for place in line.get_xydata().tolist()]


def test_maps_mark_the_channels_whose_interval_includes_zero():
    raw = recording(("mag", "mag") + ("eeg",) * 6)[0].crop(0, 10)
    ica, estimator = ICA().fit(raw), bayesjd.ICA().fit(raw)
    lower, upper = estimator.interval()
    expected = [np.flatnonzero(row[2:]).tolist() for row in lower * upper < 0]
    panels = ica.plot_components(ch_type="eeg").axes[:8]
    assert [crossed_channels(axes) for axes in panels] == expected and any(expected)
    words = [f"±{sd:.2g}°" if sd > 0 else "not determined" for sd in estimator.direction_sd()]
    assert [axes.get_xlabel() for axes in panels] == words
    assert ica.plot_components(5, "eeg", axes=plt.subplots()[1]).axes[0].get_xlabel() == words[5]
    assert ica.plot_components(5, "eeg", sensors=False).axes[0].get_xlabel() == words[5]


def test_nothing_is_resampled_until_it_is_asked_for(monkeypatch, tmp_path):
    monkeypatch.delattr(_core, "run")
    ica = ICA().fit(referenced())
    ica.copy().save(tmp_path / "one-ica.fif")
    assert ica.plot_components(intervals=False).axes[0].get_xlabel() == ""
    assert ica.drop_data(intervals=False).plot_components().axes[0].get_xlabel() == ""
    with pytest.raises(ValueError, match=r"drop_data\(\) has dropped; fit again"):
        ica.resampled()


def test_a_saved_file_opens_without_bayesjd_and_holds_no_recording(fitted, tmp_path):
    raw, ica = fitted[0], fitted[1].copy()
    ica.exclude = [0]
    ica.save(tmp_path / "one-ica.fif")
    raw.save(tmp_path / "raw.fif", fmt="double")
    script = """
import sys
sys.modules["bayesjd"] = None
import mne, numpy
ica = mne.preprocessing.read_ica("one-ica.fif")
numpy.save("cleaned.npy", ica.apply(mne.io.read_raw("raw.fif", preload=True)).get_data())
"""
    run(sys.executable, "-c", script, cwd=tmp_path)
    expected = ica.apply(raw.copy()).get_data()
    assert np.allclose(np.load(tmp_path / "cleaned.npy"), expected, rtol=0, atol=1e-15)
    assert (tmp_path / "one-ica.fif").stat().st_size < raw.get_data().nbytes / 50


def test_without_its_recording_it_keeps_its_resamples(fitted):
    raw, ica = fitted
    stored = pickle.dumps(ica.copy().drop_data())
    assert len(stored) < raw.get_data().nbytes / 5 < len(pickle.dumps(ica)) / 5
    light = pickle.loads(stored)
    assert np.array_equal(light.direction_sd(), ica.direction_sd())
    assert np.array_equal(*(one.resampled(100)[-1].mixing_matrix_ for one in (light, ica)))
    with pytest.raises(ValueError, match="kept 100 resamples"):
        light.resampled(101)
    assert len(light.fit(raw).resampled(101)) == 101


def test_stored_objects_still_clean_and_resample():
    stored, samples, expected = pickle.loads(
        (ROOT / "tests/fixtures/mne_ica_v1.pickle").read_bytes()
    )
    for ica in stored:
        raw = mne.io.RawArray(samples.copy(), mne.create_info(ica.ch_names, 100, "eeg"))
        assert np.allclose(ica.apply(raw).get_data(), expected, rtol=0, atol=1e-15)
        assert len(ica.resampled(2)) == 2 and (ica.direction_sd() < 25).all()
    with pytest.raises(ValueError, match="newer"):
        ica.__setstate__({"_pickle_version": 2})


def test_it_takes_mnes_arguments_and_warns_only_of_what_has_no_effect(fitted):
    with pytest.warns(bayesjd.FitWarning, match="method and fit_params have no effect"):
        other = ICA(method="picard", fit_params={"extended": True}, max_iter=5, rng=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        other.fit(fitted[0], decim=3, verbose="error")
    assert difference(*(one.apply(fitted[0].copy(), [0]) for one in (other, fitted[1]))) < 1e-10
    assert "method: bayesjd (fit on 6400 samples), 7 ICA components" in repr(fitted[1])
    assert "iterations" not in fitted[1]._repr_html_()
    with pytest.raises(TypeError, match="did you mean 'random_state'"):
        ICA(seed=1)


def test_a_fit_that_is_interrupted_leaves_the_earlier_one(fitted, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_core, "modes", interrupted)
    new, old = ICA(), fitted[1].copy()
    for ica in (new, old):
        with pytest.raises(KeyboardInterrupt):
            ica.fit(recording(MIXED)[0])
    assert new.current_fit == "unfitted"
    assert np.array_equal(old.get_components(), fitted[1].get_components())


@pytest.mark.parametrize(
    ("absent", "call", "cure"),
    [
        ("mne", "bayesjd.mne", "'mne>=1.7'"),
        ("onnxruntime", "bayesjd.mne.label_components(None, bayesjd.mne.ICA())", "mne-icalabel"),
    ],
)
def test_the_package_needs_neither_mne_nor_iclabel(absent, call, cure):
    script = f"""
import sys, bayesjd
assert not {{"mne", "mne_icalabel", "onnxruntime", "sklearn"}} & set(sys.modules)
sys.modules["{absent}"] = None
try:
    {call}
except ImportError as error:
    print(error)
"""
    assert f"needs: pip install {cure}" in run(sys.executable, "-c", script)
