"""A cleaning pipeline that was written for MNE's ICA, with mne-icalabel and a report."""

import warnings

import bayesjd
import matplotlib.pyplot as plt
import mne
import mne_icalabel
import numpy as np
import pytest
from bayesjd.mne import ICA, label_components
from conftest import SEED, external_data
from mne.preprocessing import corrmap, create_ecg_epochs, create_eog_epochs
from scipy.signal import lfilter

mne.set_log_level("error")
MONTAGE = next(
    name
    for name in ("colin27_1005", "standard_1005")
    if name in mne.channels.get_builtin_montages()
)


@pytest.fixture(autouse=True)
def no_figures_left():
    with plt.rc_context({"figure.max_open_warning": 0}):
        yield
    plt.close("all")


@pytest.fixture(scope="module")
def simulated():
    """Two minutes of blinks, and of a source under each electrode."""
    names = [*mne.channels.make_standard_montage("biosemi32").ch_names, "Fpz"]
    info = mne.create_info(names, 128, "eeg").set_montage(MONTAGE)
    places = np.array([channel["loc"][:3] for channel in info["chs"]])
    maps = (1 + (np.linalg.norm(places - places[:, None], axis=2) / 0.06) ** 2) ** -1.5
    random, times = np.random.default_rng(SEED), np.arange(128 * 120) / 128
    sources = lfilter([1], [1, -0.9], random.normal(size=(33, len(times))))
    sources *= np.exp(random.normal(size=(33, 60)) / 2).repeat(256, axis=1)
    onsets = np.arange(2, 118, 3) + random.uniform(size=39)
    sources[-1] = 200 * np.exp(-(((times - onsets[:, None]) / 0.08) ** 2)).sum(axis=0)
    return mne.io.RawArray(1e-6 * maps @ sources, info).set_eeg_reference()


def physionet():
    raw = mne.io.read_raw_edf(external_data("eeg/S001R06.edf"), preload=True)
    mne.datasets.eegbci.standardize(raw)
    return raw.set_montage(MONTAGE).set_eeg_reference()


def eeglab():
    raw = mne.io.read_raw_eeglab(external_data("formats/eeglab_data.set"), preload=True)
    return raw.rename_channels({"FPz": "Fpz"}).set_eeg_reference()


@pytest.mark.parametrize("source", ["simulated", "eeglab_data", "physionet"])
def test_the_steps_of_mnes_tutorial_remove_the_blinks(source, simulated, tmp_path):
    raw = {"simulated": simulated.copy, "eeglab_data": eeglab, "physionet": physionet}[source]()
    high_passed = raw.copy().filter(1, None)
    blinks = create_eog_epochs(raw, ch_name="Fpz", baseline=(None, -0.2)).average()
    ica = ICA(n_components=15, max_iter="auto", random_state=97).fit(high_passed)
    assert 0.8 < ica.get_explained_variance_ratio(high_passed)["eeg"] < 1

    # Among 15 scores, eeglab_data's blink stays under the default threshold with FastICA too.
    found, scores = ica.find_bads_eog(raw, ch_name="Fpz", threshold=2.5)
    blink = found[0]
    assert blink not in ica.find_bads_muscle(high_passed)[0]
    ica.exclude = found
    cleaned = raw.copy()
    ica.apply(cleaned)
    after = mne.Epochs(cleaned, mne.preprocessing.find_eog_events(raw, ch_name="Fpz")).average()
    assert np.ptp(after.get_data("Fpz")) < np.ptp(blinks.get_data("Fpz")) / 3

    # There is no ECG in these recordings, so a temporal channel stands in for one.
    beats = create_ecg_epochs(raw.copy().crop(0, 30), ch_name="T7").average()
    assert len(ica.find_bads_ecg(raw, "T7", method="correlation")[1]) == 15
    figures = [
        *(ica.plot_sources(one, show_scrollbars=False) for one in (raw, blinks, beats)),
        ica.plot_components(inst=raw),
        ica.plot_overlay(raw, exclude=[blink], picks="eeg"),
        *ica.plot_properties(raw, picks=blink),
        ica.plot_scores(scores),
    ]
    assert all(figure.axes for figure in figures)

    middle = raw.times[-1] / 2
    halves = [high_passed.copy().crop(*span) for span in ((0, middle), (middle, None))]
    others = [ICA(15, max_iter=100, random_state=97).fit(one, verbose="error") for one in halves]
    corrmap([ica, *others], template=(0, blink), threshold=0.9, label="blink")
    for other in others:
        assert np.abs(other.find_bads_eog(raw, "Fpz")[1]).argmax() in other.labels_["blink"]

    assert (
        mne_icalabel.label_components(high_passed, ica, "iclabel")["labels"][blink] == "eye blink"
    )
    ica.save(tmp_path / "one-ica.fif")
    assert mne.preprocessing.read_ica(tmp_path / "one-ica.fif").labels_["eog"] == ica.labels_["eog"]
    report = mne.Report()
    report.add_ica(ica, "ICA", inst=raw, picks=[blink], eog_evoked=blinks, eog_scores=scores)
    report.save(tmp_path / "report.html", open_browser=False)
    page = (tmp_path / "report.html").read_text()
    assert "ICA component topographies" in page and "<td>bayesjd</td>" in page


def test_support_is_the_share_of_resamples_that_iclabel_gives_the_same_label(simulated):
    raw = simulated.copy().filter(1, None).crop(0, 10)
    ica = ICA(8).fit(raw)
    with mne.use_log_level("warning"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = label_components(raw, ica, resamples=5)
    said = [str(one.message) for one in caught if "ICLabel" in str(one.message)]
    assert len(said) == 1 and "not filtered between 1 and 100 Hz" in said[0]
    plain, *others = (
        mne_icalabel.label_components(raw, one, "iclabel")
        for one in (ica.copy(), *ica.resampled(5))
    )
    assert found["labels"] == plain["labels"] and set(found) == {*plain, "support"}
    assert np.allclose(found["y_pred_proba"], plain["y_pred_proba"])
    for m, label in enumerate(found["labels"]):
        assert found["support"][m] == [one["labels"][m] for one in others].count(label) / 5
    assert found["support"].min() < 1
    assert ica.labels_["brain"] == [m for m in range(8) if found["labels"][m] == "brain"]


def test_worker_processes_leave_a_recordings_memory_mapped_file_alone(simulated, tmp_path):
    simulated.copy().filter(1, None).crop(0, 10).save(tmp_path / "short_raw.fif")
    raw = mne.io.read_raw_fif(tmp_path / "short_raw.fif", preload=str(tmp_path / "mapped"))
    ica = ICA(4).fit(raw)
    found = label_components(raw, ica, resamples=3, n_jobs=2)
    assert (tmp_path / "mapped").exists()
    assert np.array_equal(found["support"], label_components(raw, ica, resamples=3)["support"])


def test_other_objects_are_refused_with_the_cure(simulated):
    with pytest.raises(TypeError, match=r"give ica.to_mne\(\)"):
        label_components(simulated, bayesjd.ICA())
    with pytest.raises(TypeError, match="fit a bayesjd.mne.ICA"):
        label_components(simulated, mne.preprocessing.ICA())
    with pytest.raises(ValueError, match="resamples is 0"):
        label_components(simulated, ICA(), resamples=0)


def test_on_real_eeg_the_blink_is_labelled_as_one_with_high_support():
    raw = eeglab().filter(1, None)
    ica = ICA().fit(raw)
    blink = ica.find_bads_eog(raw, ch_name="Fpz")[0][0]
    found = label_components(raw, ica, n_jobs=2)
    assert found["labels"][blink] == "eye blink" and found["support"][blink] >= 0.9
    assert found["support"].min() < 0.9
