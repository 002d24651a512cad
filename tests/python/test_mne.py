"""The estimators in place of MNE's, which they are compared with."""

import pickle
import sys

import bayesjd
import matplotlib.pyplot as plt
import mne
import mne.decoding
import numpy as np
import pytest
import scipy.signal
from bayesjd import _core
from conftest import ROOT, SEED, external_data, run
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

sys.path.append(str(ROOT / "bench"))
import decoding  # noqa: E402

mne.set_log_level("error")
CAP = ["Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "P3", "P4", "Oz"]
HAS_NEW_CSP = hasattr(mne.decoding, "get_spatial_filter_from_estimator")
needs_new_csp = pytest.mark.skipif(
    not HAS_NEW_CSP, reason="this MNE's CSP has no evals_ to compare"
)


@pytest.fixture(autouse=True)
def no_figures_left():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def epochs():
    """Equal classes, since MNE divides each one's sum of squares by its own n - 1."""
    random = np.random.default_rng(SEED)
    codes = np.arange(40) % 2
    spread = np.array([[3, 2] + [1] * 8, [1, 1, 1.6, 1.3] + [1] * 6])[codes]
    values = random.normal(size=(10, 10)) @ (spread[:, :, None] * random.normal(size=(40, 10, 80)))
    events = np.column_stack([np.arange(40), 0 * codes, codes + 1])
    info = mne.create_info(CAP, 100, "eeg")
    return mne.EpochsArray(1e-6 * values, info, events, -0.2, {"fists": 1, "feet": 2})


@pytest.fixture(scope="module")
def raw():
    """Six sources in three magnetometers and four electrodes, of which one is bad; and an EOG."""
    random = np.random.default_rng(SEED)
    sources = random.normal(size=(6, 6000)) * np.exp(random.normal(size=(6, 60))).repeat(100, 1)
    kinds = ["stim", "mag", "mag", "mag", "eeg", "eeg", "eeg", "eeg", "eog"]
    values = random.normal(size=(9, 6)) @ sources + 3
    values[8] = sources[0]
    values *= np.where(np.array(kinds) == "mag", 1e-13, 1e-5)[:, None]
    values[:, 1000:1200] = 1e3 * values.std(axis=1, keepdims=True) * random.normal(size=(9, 200))
    info = mne.create_info([f"{kind}{n}" for n, kind in enumerate(kinds)], 100, kinds)
    info["bads"] = ["eeg5"]
    raw = mne.io.RawArray(values, info, first_samp=500)
    return raw.set_annotations(mne.Annotations([10, 30], [2, 0], ["BAD_jump", "cue"])), sources


@needs_new_csp
@pytest.mark.parametrize(
    "arguments",
    [
        {"log": None},
        {"reg": 0.3},
        {"reg": "ledoit_wolf"},
        {"reg": "ledoit_wolf", "cov_est": "epoch"},
        {"reg": "oas", "cov_est": "epoch"},
        {"reg": "shrunk"},
        {
            "reg": "diagonal_fixed",
            "cov_method_params": {"diagonal_fixed": {"mag": 0.4, "eeg": 0.4}},
        },
        {"reg": "shrinkage", "cov_method_params": {"shrinkage": {"shrinkage": 0.4}}},
        {"reg": "empirical", "norm_trace": True},
        {"component_order": "alternate"},
        {"rank": "full", "restr_type": "whitening"},
    ],
    ids=str,
)
def test_csps_arguments_mean_what_they_do_in_mne(arguments, epochs):
    arguments, y = {"cov_est": "concat", **arguments}, epochs.events[:, 2]
    ours, theirs = (one.CSP(**arguments).fit(epochs, y) for one in (bayesjd, mne.decoding))
    assert np.allclose(ours.evals_[:4], theirs.evals_[:4], rtol=0, atol=1e-9)
    assert np.allclose(np.sort(ours.evals_), np.sort(theirs.evals_), rtol=0, atol=1e-9)
    # Our filters give the mean class a variance of 1, and theirs the classes' sum, by n - 1.
    samples = 80 if arguments["cov_est"] == "epoch" else 80 * 20
    factor = 2 if "norm_trace" in arguments else 2 * samples / (samples - 1)
    assert np.allclose(ours.transform(epochs), theirs.transform(epochs) + np.log(factor))
    assert np.allclose(ours.mean_, factor * theirs.mean_)
    features = ours.transform(epochs)
    mapped = np.abs(theirs.inverse_transform(features)) / np.sqrt(factor)
    assert np.allclose(np.abs(ours.inverse_transform(features)), mapped, rtol=1e-6, atol=0)


@needs_new_csp
def test_a_stated_rank_keeps_the_principal_subspace(epochs):
    X, y = epochs.get_data(), epochs.events[:, 2]
    axes = np.linalg.svd(np.hstack(list(X)), full_matrices=False)[0][:, :6]
    expected = mne.decoding.CSP().fit(axes.T @ X, y).evals_
    for rank in ({"eeg": 6}, 6):
        assert np.allclose(bayesjd.CSP(rank=rank, cov_est="concat").fit(X, y).evals_, expected)
    referenced = epochs.copy().set_eeg_reference(projection=True).apply_proj()
    for rank, count in (("info", 9), (None, 9), ("full", 10)):
        assert len(bayesjd.CSP(rank=rank, reg="oas").fit(referenced).evals_) == count


def test_each_channel_type_is_shrunk_in_its_own_unit(epochs):
    mixed = epochs.copy().set_channel_types(dict.fromkeys(CAP[:4], "mag"), on_unit_change="ignore")
    small = mixed.copy().apply_function(lambda values: 1e-8 * values, "mag")
    shares = [bayesjd.CSP(reg=0.3).fit(one).evals_ for one in (mixed, small)]
    assert np.allclose(*shares) and len(shares[1]) == 10


def test_csp_takes_epochs_with_their_names_and_leaves_bad_and_trigger_channels_out(epochs):
    marked = epochs.copy().set_channel_types({"Oz": "stim"}, on_unit_change="ignore")
    marked.info["bads"] = ["Fp1"]
    marked.get_data(copy=False)[:, 0] = np.nan
    csp = bayesjd.CSP(2).fit(marked)
    plain = bayesjd.CSP(2).fit(epochs.get_data()[:, 1:9], epochs.events[:, 2])
    expected = plain.transform(epochs.get_data()[:, 1:9])
    for X in (marked, epochs.copy().reorder_channels(CAP[::-1]), epochs.get_data()):
        assert np.allclose(csp.transform(X), expected)
    assert not csp.filters_[:, [0, 9]].any() and csp.interval()[0].shape == (2, 10)
    assert (csp.result_.groups, csp.result_.channels) == (["fists", "feet"], CAP[1:9])
    with pytest.raises(ValueError, match=r"lacks the fitted channels \['Cz'\]"):
        csp.transform(epochs.copy().drop_channels("Cz"))
    pipeline = make_pipeline(bayesjd.CSP(), LinearDiscriminantAnalysis())
    assert cross_val_score(pipeline, marked, epochs.events[:, 2], error_score="raise").min() == 1


def test_a_window_counts_from_the_event(epochs):
    windowed = bayesjd.CSP(options={"window": [0, 0.5]}).fit_transform(epochs)
    assert np.allclose(windowed, bayesjd.CSP().fit_transform(epochs.copy().crop(0, 0.49)))
    result = bayesjd.fit(
        epochs, analysis="csp", window=[0, 0.5], classes=["fists", "feet"], draws=0
    )
    filtered = result.filters.mode[:4] @ epochs.get_data()[:, :, 20:70]
    assert np.allclose(windowed, np.log(filtered.var(axis=2, ddof=1)))


def crosses(axes):
    return sum(len(line.get_xdata()) for line in axes.lines if line.get_marker() == "x")


@pytest.mark.parametrize("montage", ["biosemi32", None])
def test_maps_mark_the_channels_whose_interval_includes_zero(montage, epochs):
    placed = epochs.copy().set_montage(montage)
    csp = bayesjd.CSP(7).fit(placed.get_data(), placed.events[:, 2])
    for of, plot in (("patterns", csp.plot_patterns), ("filters", csp.plot_filters)):
        panels = plot(placed.info, [0, 6], ch_type="eeg", size=1.5).axes[:2]
        lower, upper = csp.interval(of)
        assert [crosses(axes) for axes in panels] == (lower * upper <= 0).sum(1)[[0, 6]].tolist()
        assert panels[0].get_title() == f"CSP0\n±{csp.direction_sd()[0]:.2g}°"
    assert crosses(panels[1]) > 0
    assert crosses(csp.plot_patterns(placed.info, intervals=False).axes[6]) == 0
    assert len(csp.plot_patterns().axes[0].patches) == 10  # bars, since it knows no names
    if montage and HAS_NEW_CSP:
        spatial = bayesjd.get_spatial_filter_from_estimator(csp, info=placed.info)
        assert spatial.plot_scree().axes and spatial.plot_patterns(components=np.arange(4)).axes


@pytest.mark.skipif(
    "spherical_1010" not in mne.channels.get_builtin_montages(), reason="this MNE lacks the montage"
)
def test_scalp_sites_are_those_of_mnes_spherical_montage():
    places = mne.channels.make_standard_montage("spherical_1010").get_positions()["ch_pos"]
    expected = np.array([place / np.linalg.norm(place) for place in places.values()])
    assert np.allclose(_core.scalp_positions(list(places)), expected, atol=2e-4)


def test_ica_honours_types_bad_channels_and_annotations(raw):
    raw, sources = raw
    good = np.r_[:1000, 1200:6000]
    with pytest.warns(bayesjd.FitWarning, match="Left out 200 of 6000 samples"):
        ica = bayesjd.ICA(max_iter="auto", random_state=97).fit(raw)
    assert ica.ch_names_ == ["mag1", "mag2", "mag3", "eeg4", "eeg6", "eeg7"]
    found = ica.get_sources(raw)
    assert found.first_samp == 500 and np.array_equal(
        found.annotations.onset, raw.annotations.onset
    )
    likeness = np.abs(np.corrcoef(found.get_data()[:, good], sources[:, good])[:6, 6:])
    assert likeness.max(axis=0).min() > 0.99
    assert ica.find_bads_eog(raw, threshold=2)[0] == [likeness[:, 0].argmax()]

    with pytest.warns(bayesjd.FitWarning, match="method has no effect"):
        bayesjd.ICA(method="picard")
    same = [{"reject": {"eeg": 1e-2}, "reject_by_annotation": False}, {"picks": ica.ch_names_}]
    for keywords in same:
        assert np.array_equal(bayesjd.ICA(rng=97).fit(raw, **keywords).filters_, ica.filters_)
    late = bayesjd.ICA().fit(raw, start=12.0).filters_
    assert np.array_equal(late, bayesjd.ICA().fit(raw.copy().crop(12)).filters_)
    assert "ICA000\n±" in ica.plot_components().axes[0].get_title()
    assert ica.result_.channels == ica.ch_names_ and ica.result_.document["dropped_rows"] == 200


@pytest.mark.parametrize("kind", ["ICA", "SOBI"])
@pytest.mark.parametrize("form", ["raw", "epochs", "evoked"])
def test_apply_returns_a_copy_less_only_the_excluded_components(kind, form, raw):
    data = raw[0] if form == "raw" else mne.make_fixed_length_epochs(raw[0], 2)
    estimator = getattr(bayesjd, kind)(3).fit(data)
    data = data.average("all") if form == "evoked" else data
    before = data.get_data().copy()
    assert np.array_equal(estimator.apply(data).get_data(), before)
    estimator.exclude += [2]
    cleaned = estimator.apply(data, exclude=[0])
    assert type(cleaned) is type(data) and np.array_equal(data.get_data(), before)
    assert np.array_equal(cleaned.get_data([0, 5, 8]), data.get_data([0, 5, 8]))
    whole = getattr(bayesjd, kind)().fit(
        mne.make_fixed_length_epochs(raw[0], 2) if form != "raw" else data
    )
    old, new = (whole.get_sources(one).get_data() for one in (data, cleaned))
    assert np.allclose(new, old * np.array([0, 1, 0, 1, 1, 1])[:, None], atol=1e-6)
    assert np.array_equal(estimator.apply(data, include=[1]).get_data(), cleaned.get_data())
    with pytest.raises(ValueError, match="from 0 to 2"):
        estimator.apply(data, exclude=[3])


def test_one_component_holds_the_blinks_of_eeglab_data():
    raw = mne.io.read_raw_eeglab(external_data("formats/eeglab_data.set"), preload=True)
    raw.filter(1, None)
    ica = bayesjd.ICA().fit(raw.copy().crop(0, 120))
    blink = ica.find_bads_eog(raw, "FPz")[0][0]
    cleaned = ica.apply(raw, exclude=[blink])
    blinks = scipy.signal.find_peaks(raw.get_data("FPz")[0], height=1e-4, distance=64)[0]
    unseen = blinks[blinks > 120 * raw.info["sfreq"]]
    before, after = (one.get_data("FPz")[0, unseen].mean() for one in (raw, cleaned))
    assert len(unseen) == 9 and abs(after) < 0.1 * before
    assert np.corrcoef(raw.get_data("Oz"), cleaned.get_data("Oz"))[0, 1] > 0.99
    assert np.array_equal(ica.apply(raw, exclude=[]).get_data(), raw.get_data())


def test_mnes_examples_score_the_same_on_physionet():
    raw = decoding.physionet(external_data("eeg/S001R06.edf").parent)
    epochs = decoding.cut(raw, (7, 30), -1, 4)
    ours, theirs = (decoding.motor_imagery(epochs, True, one) for one in (bayesjd, mne.decoding))
    assert ours > 0.85 and abs(ours - theirs) <= 1.01 / 90  # one of the 90 decisions
    trials = decoding.time_frequency_trials(raw)[::5]
    ours, theirs = (decoding.time_frequency(trials, one) for one in (bayesjd, mne.decoding))
    assert ours == pytest.approx(theirs, abs=0.01)

    csp = bayesjd.CSP().fit(epochs)
    csp.interval()
    assert len(pickle.dumps(csp)) < 3e6


def test_all_but_the_plots_works_without_mne_and_matplotlib():
    script = """
import sys
class Absent:
    def find_spec(self, name, *_):
        if name in ("mne", "matplotlib", "pandas"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent())
import bayesjd, numpy
X = numpy.random.default_rng(0).normal(size=(20, 3, 50))
csp = bayesjd.CSP(reg="oas").fit(X, numpy.arange(20) % 2)
print(bayesjd.ICA().fit(X).apply(X, exclude=[0]).shape, csp.interval()[0].shape)
try:
    csp.plot_patterns()
except ImportError as error:
    print(error)
"""
    assert run(sys.executable, "-c", script).splitlines() == [
        "(20, 3, 50) (3, 3)",
        "plots need: pip install matplotlib",
    ]
