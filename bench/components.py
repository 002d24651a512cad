"""Counts the components of real EEG that come again in other minutes, and the dipolar ones."""

from collections.abc import Callable, Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from timing import Array

Method = Callable[[Array], Array]  # from samples x channels to filters, one a row

LEAST_CORRELATION = 0.8  # of a source that comes again, as in the summary of ica
MOST_RESIDUAL = 10  # percent of a dipolar pattern's variance


def subjects(folder: Path) -> Iterator[tuple[str, list[Any]]]:
    """Each with its parts of two minutes, high-passed at 1 Hz, and with positions."""
    eeglab = mne.io.read_raw_eeglab(folder / "formats/eeglab_data.set", preload=True)
    middle = eeglab.filter(1, None).times[-1] / 2
    yield "eeglab_data, 32 channels", [eeglab.copy().crop(0, middle), eeglab.copy().crop(middle)]
    known = mne.channels.get_builtin_montages()
    montage = "colin27_1005" if "colin27_1005" in known else "standard_1005"  # its former name
    runs = []
    for run in ("06", "10", "14"):
        raw = mne.io.read_raw_edf(folder / f"eeg/S001R{run}.edf", preload=True)
        mne.datasets.eegbci.standardize(raw)
        runs.append(raw.set_montage(montage).filter(1, None))
    yield "PhysioNet, 32 channels", [raw.copy().pick(raw.ch_names[::2]) for raw in runs]
    yield "PhysioNet, 64 channels", runs


def coming_again(ours: Array, theirs: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Pairs two fits' sources, given over the same samples, and returns the pairs that agree."""
    likeness = np.abs(np.corrcoef(ours, theirs)[: len(ours), len(ours) :])
    rows, columns = linear_sum_assignment(likeness, maximize=True)
    agree = likeness[rows, columns] > LEAST_CORRELATION
    return rows[agree], columns[agree]


def dipolar_count(filters: Array, info: Any) -> int:
    """Fits one dipole to each pattern, in a head of four spherical shells."""
    patterns = np.linalg.inv(filters)
    maps = mne.EvokedArray(1e-5 * patterns / np.abs(patterns).max(axis=0), info)
    maps.set_eeg_reference(projection=True)
    head = mne.make_sphere_model("auto", "auto", info)
    dipoles, _ = mne.fit_dipole(maps, mne.make_ad_hoc_cov(info), head)
    return int(np.sum(100 - dipoles.gof < MOST_RESIDUAL))


def count_components(methods: dict[str, Method], folder: Path) -> None:
    titles = [f"{count}: {name}" for count in ("come again", "dipolar") for name in methods]
    print("| components |", " | ".join(titles), "|\n|---" + "|---" * len(titles) + "|")
    for name, parts in subjects(folder):
        again, dipolar = [], []
        for method in methods.values():
            fits = [(method(part.get_data().T), part.get_data()) for part in parts]
            counts = []
            for (ours, first), (theirs, second) in combinations(fits, 2):
                both = np.hstack([first, second])
                counts.append(len(coming_again(ours @ both, theirs @ both)[0]))
            again.append(counts)
            dipolar.append([dipolar_count(one, parts[0].info) for one, _ in fits])
        cells = (", ".join(map(str, counts)) for counts in (*again, *dipolar))
        print(f"| {name} |", " | ".join(cells), "|", flush=True)
