"""Measures whether the intervals hold, and what they cost. bench/intervals runs it."""

import argparse
import math
import statistics
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.signal import lfilter
from timing import Array, Program, parse_with_parts

Document = dict[str, Any]
NORMAL_95 = 1.645


@dataclass
class Data:
    """`values` has one unit along its first axis, or for a recording one sample."""

    analysis: str
    values: Array
    labels: Array | None = None


class Fitter(Program):
    def command(self, data: Data, *flags: str) -> list[str]:
        np.save(self.folder / "data.npy", data.values)
        words = ["fit", "data.npy", "--analysis", data.analysis, *flags]
        if data.labels is not None:
            np.savetxt(self.folder / "labels.txt", data.labels, fmt="%d")
            words += ["--labels", "labels.txt"]
        return words

    def fit(self, data: Data, *flags: str) -> Document:
        return self.result(*self.command(data, *flags))


def field(result: Document, name: str, statistic: str = "mode") -> Array:
    """With one component a column."""
    values = np.array(result[name][statistic], dtype=float)
    return values.T if name == "filters" else values


def matched(result: Document, columns: Array) -> tuple[NDArray[np.intp], Array]:
    """The result's component for each of the columns, and its sign."""
    gain = columns.T @ field(result, "filters" if "filters" in result else "B")
    rows, order = linear_sum_assignment(-np.abs(gain))
    return order, np.sign(gain[rows, order])


def percent(shares: list[float]) -> str:
    error = statistics.stdev(shares) / len(shares) ** 0.5
    return f"{100 * statistics.mean(shares):.0f}% ± {100 * error:.1f}"


def physionet(folder: Path, low: float, high: float | None) -> list[Any]:
    paths = [folder / f"eeg/S001R{run}.edf" for run in ("06", "10", "14")]
    return [mne.io.read_raw_edf(path, preload=True).filter(low, high) for path in paths]


def real_data(folder: Path) -> Iterator[tuple[str, Data, int, list[str]]]:
    """Each with its leading components and its flags. A recording comes in pieces of 4 s."""
    covariances = np.load(folder / "eeg/a09_train.npy")
    classes = np.loadtxt(folder / "eeg/a09_train_labels.txt")
    yield "A09, matrices, M = 4", Data("matrices", covariances), 4, ["--components", "4"]
    mixed = ["--basis", "nonorthogonal"]
    full_rank = [*mixed, "--components", "22"]
    yield "A09, non-orthogonal, M = 22", Data("matrices", covariances), 4, full_rank
    yield "A09, non-orthogonal csp, four classes", Data("csp", covariances, classes), 2, mixed
    yield "A09, csp, four classes", Data("csp", covariances, classes), 2, []
    hands = classes <= 2
    yield "A09, csp, left and right hand", Data("csp", covariances[hands], classes[hands]), 2, []

    cuts = []
    for raw in physionet(folder, 8, 30):
        events, _ = mne.events_from_annotations(raw, {"T1": 1, "T2": 2})
        cuts.append(mne.Epochs(raw, events, tmin=0.5, tmax=2.5, baseline=None))
    epochs = mne.concatenate_epochs(cuts)
    yield "PhysioNet, csp, 64 channels", Data("csp", epochs.get_data(), epochs.events[:, 2]), 2, []

    pieces = [mne.make_fixed_length_epochs(raw, 4).get_data() for raw in physionet(folder, 1, None)]
    recording = np.concatenate(pieces).transpose(0, 2, 1)
    yield "PhysioNet, bss, 16 channels", Data("bss", recording[:, :, ::4]), 4, []
    yield "PhysioNet, bss, 64 channels", Data("bss", recording), 4, []
    for size in (16, 32):
        narrow = Data("bss", recording[:, :, :: 64 // size])
        yield f"PhysioNet, non-orthogonal bss, {size} channels", narrow, 4, mixed
    yield "PhysioNet, ica, 16 channels", Data("ica", recording[:, :, ::4]), 4, []
    yield "PhysioNet, ica, 32 channels", Data("ica", recording[:, :, ::2]), 4, []

    lines = (folder / "cpca/banknote.txt").read_text().splitlines()[1:]
    notes = np.array([line.split()[-7:] for line in lines])
    groups = np.unique(notes[:, 0], return_inverse=True)[1].astype(float)
    yield "banknotes, cpca", Data("cpca", notes[:, 1:].astype(float), groups), 3, []


def part(data: Data, units: NDArray[np.bool_]) -> Data:
    values = data.values[units]
    if data.analysis in ("bss", "ica"):
        values = np.concatenate(values)
    return Data(data.analysis, values, None if data.labels is None else data.labels[units])


def random_half(data: Data, rng: np.random.Generator) -> NDArray[np.bool_]:
    groups = np.zeros(len(data.values)) if data.labels is None else data.labels
    half = np.zeros(len(groups), dtype=bool)
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        half[rng.permutation(members)[: len(members) // 2]] = True
    return half


def agreement(one: Document, other: Document, leading: int, statistic: str) -> float:
    name = "patterns" if "patterns" in one else "B"
    order, signs = matched(other, field(one, name)[:, :leading])
    gap = field(one, name)[:, :leading] - field(other, name)[:, order] * signs
    sd = np.hypot(field(one, name, statistic)[:, :leading], field(other, name, statistic)[:, order])
    return float(np.mean(np.abs(gap) <= NORMAL_95 * sd))


def halves(program: Fitter, folder: Path, repeats: int) -> None:
    print("| data, in random halves | leading components | posterior | robust |\n|---|---|---|---|")
    for name, data, leading, flags in real_data(folder):
        rng = np.random.default_rng(0)
        shares: dict[str, list[float]] = {"sd": [], "robust_sd": []}
        for _ in range(repeats):
            half = random_half(data, rng)
            fits = [program.fit(part(data, h), "--max-draws", "200", *flags) for h in (half, ~half)]
            for statistic, values in shares.items():
                values.append(agreement(fits[0], fits[1], leading, statistic))
        print(f"| {name} | {leading} |", " | ".join(map(percent, shares.values())), "|", flush=True)


def disturbed(kind: str, units: int, length: int, size: int, rng: np.random.Generator) -> Array:
    """Independent values of variance 1, as units x length x size."""
    if kind == "heavy tails":
        return rng.standard_t(5, (units, length, size)) * math.sqrt(3 / 5)
    values = rng.normal(size=(units, length, size))
    if kind == "varying power":
        values *= np.exp(rng.normal(-0.125, 0.5, (units, 1, size)) / 2)
    return values


def simulated(analysis: str, kind: str, rng: np.random.Generator) -> tuple[Data, Array]:
    """With the true B, or the true patterns."""
    mixing = rng.normal(size=(4, 4))
    if analysis in ("bss", "ica"):
        noise = disturbed(kind, 100, 50, 4, rng).reshape(-1, 4)
        memories = (-0.75, -0.25, 0.25, 0.75)
        sources = [
            lfilter([(1 - a * a) ** 0.5], [1, -a], noise[:, n]) for n, a in enumerate(memories)
        ]
        return Data(analysis, (mixing @ sources).T), mixing
    if analysis == "csp":
        labels = np.arange(80) % 2
        variances = np.array([[1.7, 1.25, 0.8, 0.4], [0.3, 0.75, 1.2, 1.6]])
        trials = disturbed(kind, 80, 200, 4, rng) * np.sqrt(variances[labels])[:, None]
        return Data("csp", mixing @ trials.transpose(0, 2, 1), labels.astype(float)), mixing
    axes = np.linalg.qr(mixing)[0]
    labels = np.arange(600) % 3
    variances = np.array([[8, 4, 2, 1], [9, 2, 3, 0.5], [4, 6, 1, 2]])
    rows = disturbed(kind, 600, 1, 4, rng)[:, 0] * np.sqrt(variances[labels])
    return Data("cpca", rows @ axes.T, labels.astype(float)), axes


def coverage(result: Document, truth: Array, prefix: str) -> float:
    name = "patterns" if "patterns" in result else "B"
    order, signs = matched(result, truth)
    lower, upper = (field(result, name, prefix + end)[:, order] for end in ("lower", "upper"))
    return float(np.mean((lower <= truth * signs) & (truth * signs <= upper)))


def simulations(program: Fitter, _: Path, repeats: int) -> None:
    print("| analysis | sources | posterior | robust | `check.fits` |\n|---|---|---|---|---|")
    for analysis in ("cpca", "csp", "bss", "ica"):
        for kind in ("normal", "heavy tails", "varying power"):
            rng = np.random.default_rng(0)
            shares: list[list[float]] = [[], [], []]
            for _replicate in range(10 * repeats):
                data, truth = simulated(analysis, kind, rng)
                result = program.fit(data, "--max-draws", "1000")
                shares[0].append(coverage(result, truth, ""))
                shares[1].append(coverage(result, truth, "robust_"))
                shares[2].append(float(result["check"]["fits"] is True))
            print(f"| {analysis} | {kind} |", " | ".join(map(percent, shares)), "|", flush=True)


def cost(program: Fitter, folder: Path, repeats: int) -> None:
    print("| data | resamples | time, over that with `--resamples 0` |\n|---|---|---|")
    rng = np.random.default_rng(0)
    cases = [
        (name, part(data, np.ones(len(data.values), dtype=bool)), ["--max-draws", "2000", *flags])
        for name, data, _, flags in real_data(folder)
    ]
    for analysis in ("cpca", "csp", "bss", "ica"):
        cases.append((f"simulated {analysis}", simulated(analysis, "normal", rng)[0], []))
    for name, skew in (
        ("simulated matrices, N = M = 32, 200 draws", 0),
        ("the same, not orthogonal", 0.2),
    ):
        axes = np.linalg.qr(rng.normal(size=(32, 32)))[0] + skew * rng.normal(size=(32, 32))
        matrices = axes * rng.normal(size=(100, 1, 32)) @ axes.T + rng.normal(0, 0.1, (100, 32, 32))
        cases.append((name, Data("matrices", matrices), ["--components", "32", "--draws", "200"]))
    for name, data, flags in cases:
        words = program.command(data, *flags)
        ratios = [
            1 / program.seconds(*words, "--resamples", 0) * program.seconds(*words)
            for _ in range(max(repeats // 6, 1))
        ]
        made = program.result(*words)["check"]["resamples"]
        print(f"| {name} | {made} | {statistics.median(ratios):.2f} |", flush=True)


def main() -> None:
    parts: dict[str, Callable[[Fitter, Path, int], None]] = {
        "halves": halves,
        "simulations": simulations,
        "cost": cost,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("data", type=Path, help="the folder of the public recordings")
    parser.add_argument("--repeats", type=int, default=30, help="splits of each real data set")
    arguments = parse_with_parts(parser, parts)
    mne.set_log_level("ERROR")
    with tempfile.TemporaryDirectory() as scratch:
        program = Fitter(Path(arguments.program).resolve(), Path(scratch))
        for name in arguments.parts:
            parts[name](program, arguments.data, arguments.repeats)
            print()


if __name__ == "__main__":
    main()
