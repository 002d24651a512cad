"""Measures how well ica and bss separate, beside Picard. bench/separation runs it."""

import argparse
import statistics
import tempfile
from pathlib import Path

import mne
import numpy as np
from components import Method, count_components
from intervals import Data, Fitter, field
from mixings import pham_criterion
from picard import picard
from qndiag import qndiag
from scipy.io import wavfile
from scipy.linalg import eigh
from scipy.optimize import linear_sum_assignment
from scipy.signal import lfilter
from scipy.stats import differential_entropy
from timing import Array


def by_picard(samples: Array) -> Array:
    whitening, unmixing, _ = picard(samples.T, ortho=False, extended=False, random_state=0)
    return np.asarray(unmixing @ whitening)


def by_bayesjd(program: Fitter, analysis: str) -> Method:
    return lambda samples: field(program.fit(Data(analysis, samples), "--draws", "0"), "filters").T


def minimum_distance_index(gain: Array) -> float:
    """Ilmonen et al. (2010): 0 is perfect, and 1 the worst."""
    shares = gain**2 / np.sum(gain**2, axis=1, keepdims=True)
    kept = shares[linear_sum_assignment(shares, maximize=True)]
    return float(np.sqrt(np.sum(1 - kept) / (len(gain) - 1)))


def sounds(folder: Path, rng: np.random.Generator) -> Array:
    waves = [wavfile.read(folder / f"bss/source{n}.wav")[1] for n in (5, 7, 9)]
    return np.column_stack([*waves, rng.normal(size=len(waves[0]))])


def autoregressive(_: Path, rng: np.random.Generator) -> Array:
    memories = (0.9, 0.6, 0.3, -0.4)
    return np.column_stack([lfilter([1], [1, -a], rng.normal(size=5000)) for a in memories])


def known_sources(methods: dict[str, Method], folder: Path) -> None:
    print("| minimum distance index |", " | ".join(methods), "|\n|---|---|---|---|")
    for name, make in (
        ("three sounds and white noise", sounds),
        ("four normal autoregressive sources", autoregressive),
    ):
        rng = np.random.default_rng(0)
        indices: dict[str, list[float]] = {method: [] for method in methods}
        for _ in range(20):
            sources, mixing = make(folder, rng), rng.normal(size=(4, 4))
            samples = (sources - sources.mean(axis=0)) / sources.std(axis=0) @ mixing.T
            for method, values in indices.items():
                values.append(minimum_distance_index(methods[method](samples) @ mixing))
        cells = (f"{statistics.median(values):.3f}" for values in indices.values())
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


def bits_removed(filters: Array, samples: Array) -> float:
    """The mutual information that the filters remove, but for a constant."""
    entropy = differential_entropy(samples @ filters.T).sum()
    return float((np.linalg.slogdet(filters)[1] - entropy) / np.log(2))


def real_eeg(methods: dict[str, Method], folder: Path) -> None:
    print("| bits a sample removed |", " | ".join(methods), "|\n|---|---|---|---|")
    eeglab = mne.io.read_raw_eeglab(folder / "formats/eeglab_data.set", preload=True)
    recordings = {"eeglab_data, 32 channels": eeglab}
    for run in ("S001R06", "S001R10", "S001R14"):
        raw = mne.io.read_raw_edf(folder / f"eeg/{run}.edf", preload=True)
        recordings[f"{run}, 64 channels"] = raw
    for name, raw in recordings.items():
        samples = raw.filter(1, None).get_data().T
        fitted, held_out = np.split(samples, [len(samples) * 2 // 3])
        values, axes = eigh(np.cov(fitted.T))
        sphered = bits_removed(axes / np.sqrt(values) @ axes.T, held_out)
        gains = (bits_removed(method(fitted), held_out) - sphered for method in methods.values())
        print(f"| {name} |", " | ".join(f"{gain:.2f}" for gain in gains), "|", flush=True)


def covariances(program: Fitter, folder: Path) -> None:
    matrices = np.load(folder / "eeg/a09_train.npy").astype(float)
    flags = ("--basis", "nonorthogonal", "--components", "22", "--draws", "0")
    ours = field(program.fit(Data("matrices", matrices), *flags), "filters").T
    for name, filters in (("the mode", ours), ("qndiag", qndiag(matrices)[0])):
        print(f"Pham's criterion on A09, {name}: {pham_criterion(filters, matrices):.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("data", type=Path, help="the folder of the public recordings")
    arguments = parser.parse_args()
    mne.set_log_level("ERROR")
    with tempfile.TemporaryDirectory() as scratch:
        program = Fitter(Path(arguments.program).resolve(), Path(scratch))
        methods = {name: by_bayesjd(program, name) for name in ("ica", "bss")}
        methods["Picard"] = by_picard
        for table in (known_sources, real_eeg):
            table(methods, arguments.data)
            print()
        count_components({name: methods[name] for name in ("ica", "Picard")}, arguments.data)
        print()
        covariances(program, arguments.data)


if __name__ == "__main__":
    main()
