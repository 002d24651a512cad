"""The steps of MNE's two CSP examples, with its CSP and with ours: decoding.py DATA

Reading, filtering and cutting are the same for both, and are not timed.
"""

import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import bayesjd
import mne
import mne.decoding
import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import ShuffleSplit, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline

ARGUMENTS = {"n_components": 4, "reg": None, "log": True, "norm_trace": False}


def physionet(folder: Path) -> Any:
    """Subject 1 imagines moving fists or feet."""
    runs = [mne.io.read_raw_edf(folder / f"S001R{n:02}.edf", preload=True) for n in (6, 10, 14)]
    raw = mne.concatenate_raws(runs)
    mne.datasets.eegbci.standardize(raw)
    return raw.set_montage("standard_1005")


def widened(raw: Any, channels: int) -> Any:
    """Random mixtures of the channels, each with a tenth of its size in noise of its own."""
    random = np.random.default_rng(1)
    mixed = random.normal(size=(channels, len(raw.ch_names))) @ raw.get_data()
    mixed += 0.1 * mixed.std() * random.normal(size=mixed.shape)
    info = mne.create_info(channels, raw.info["sfreq"], "eeg").set_meas_date(raw.info["meas_date"])
    return mne.io.RawArray(mixed, info).set_annotations(raw.annotations)


def cut(raw: Any, band: tuple[float, float], start: float, end: float) -> Any:
    passed = raw.copy().filter(*band, fir_design="firwin", skip_by_annotation="edge")
    return mne.Epochs(passed, None, ["T1", "T2"], start, end, baseline=None, preload=True)


def motor_imagery(epochs: Any, plots: bool, library: Any) -> float:
    """Cross-validates one second of each trial, fits all trials, and slides a window along."""
    labels, whole = epochs.events[:, 2], epochs.get_data()
    training = epochs.copy().crop(1, 2).get_data()
    csp, lda = library.CSP(**ARGUMENTS), LinearDiscriminantAnalysis()
    splits = ShuffleSplit(10, test_size=0.2, random_state=42)
    accuracy = cross_val_score(make_pipeline(csp, lda), training, labels, cv=splits).mean()
    csp.fit_transform(whole, labels)
    if plots:
        csp.plot_patterns(epochs.info, ch_type="eeg", units="Patterns (AU)", size=1.5, show=False)
    length, step = int(0.5 * epochs.info["sfreq"]), int(0.1 * epochs.info["sfreq"])
    for known, unknown in splits.split(training):
        lda.fit(csp.fit_transform(training[known], labels[known]), labels[known])
        for first in range(0, whole.shape[2] - length, step):
            lda.score(csp.transform(whole[unknown, :, first : first + length]), labels[unknown])
    return float(accuracy)


def time_frequency_trials(raw: Any) -> list[tuple[Any, Any]]:
    """For each of five bands the whole trials, and then windows of ten cycles."""
    trials = []
    edges = np.linspace(8, 20, 6)
    for band in zip(edges[:-1], edges[1:], strict=True):
        width = 10 / np.mean(band)
        epochs = cut(raw, band, -0.2 - width, 2 + width)
        middles = np.arange(-0.2, 2, 0.25)[1:]
        windows = [epochs.copy().crop(at - width / 2, at + width / 2) for at in middles]
        trials += [(one.get_data(), epochs.events[:, 2]) for one in (epochs, *windows)]
    return trials


def time_frequency(trials: list[tuple[Any, Any]], library: Any) -> float:
    """The mean area under the ROC curve."""
    pipeline = make_pipeline(library.CSP(**ARGUMENTS), LinearDiscriminantAnalysis())
    folds = StratifiedKFold(3, shuffle=True, random_state=42)
    scores = [cross_val_score(pipeline, X, y, scoring="roc_auc", cv=folds) for X, y in trials]
    return float(np.mean(scores))


def compare(name: str, steps: Callable[[Any], float], repeats: int = 3) -> None:
    """In processor time, of all threads. The two take turns."""
    seconds: dict[Any, list[float]] = {mne.decoding: [], bayesjd: []}
    scores = {}
    for library in [*seconds] * repeats:
        began = time.process_time()
        scores[library] = steps(library)
        seconds[library].append(time.process_time() - began)
    ratio = statistics.median(np.divide(seconds[bayesjd], seconds[mne.decoding]).tolist())
    print(
        f"{name:44} {ratio:.2f} of MNE's {statistics.median(seconds[mne.decoding]):5.1f} s; "
        f"score {scores[bayesjd]:.3f}, and MNE's {scores[mne.decoding]:.3f}",
        flush=True,
    )


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("error: give the folder that holds eeg/S001R06.edf, S001R10.edf and S001R14.edf")
    mne.set_log_level("error")
    warnings.simplefilter("ignore", bayesjd.FitWarning)
    narrow = physionet(Path(sys.argv[1]) / "eeg")
    for raw in (narrow, widened(narrow, 204)):
        size, epochs = f"{len(raw.ch_names)} channels", cut(raw, (7, 30), -1, 4)
        compare(f"motor imagery, {size}", partial(motor_imagery, epochs, False))
        if raw is narrow:
            compare(f"motor imagery and its maps, {size}", partial(motor_imagery, epochs, True))
        compare(f"time-frequency, {size}", partial(time_frequency, time_frequency_trials(raw)))


if __name__ == "__main__":
    main()
