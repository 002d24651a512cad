"""Measures a study's effects: their error rates on real EEG and in simulations, and their cost."""

import argparse
import os
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bayesjd
import numpy as np
from timing import Array, Program, median_ratio

TRUE_RATIO = 0.7
TERMS = ("condition[task]", "age")
random = np.random.default_rng(1)


def paired(covariances: Array, **options: Any) -> bayesjd.Result:
    """Of subjects x 2 x channels x channels."""
    count, _, size, _ = covariances.shape
    design = {"subject": np.arange(count).repeat(2), "condition": ["rest", "task"] * count}
    design |= {"age": options.pop("ages", np.arange(count)).repeat(2)}
    stack = covariances.reshape(-1, size, size)
    return bayesjd.fit(
        stack, analysis="study", design=design, unit="subject", effects=["condition", "age"],
        draws=0, **options,
    )  # fmt: skip


def logs(result: bayesjd.Result, term: str) -> Array:
    """The logarithms of the ratio and of its two limits, each over the components."""
    effect = (result.effects or {})[term]
    return np.log([effect.ratio, effect.lower, effect.upper])


def share(values: Array | list[float]) -> str:
    return f"{np.mean(values):.0%} ± {100 * np.std(values, ddof=1) / np.sqrt(len(values)):.1f}"


def cosines(one: Array, other: Array, pooled: Array) -> Array:
    """Between the columns of two sets of patterns, after whitening."""
    whitened = np.linalg.solve(np.linalg.cholesky(pooled), np.array([one, other]))
    whitened /= np.linalg.norm(whitened, axis=1, keepdims=True)
    return np.array(np.abs(whitened[0].T @ whitened[1]))


def agreeing(halves: list[bayesjd.Result], term: str, pooled: Array) -> float:
    """Among the components that are each other's nearest in the two halves."""
    patterns = [half.patterns.mode for half in halves if half.patterns]
    near = cosines(patterns[0], patterns[1], pooled)
    first = np.flatnonzero(near.argmax(0)[near.argmax(1)] == np.arange(len(near)))
    one, other = logs(halves[0], term)[:, first], logs(halves[1], term)[:, near.argmax(1)[first]]
    reach = np.hypot(one[2] - one[1], other[2] - other[1]) / 2
    return float(np.mean(np.abs(one[0] - other[0]) < reach))


def real_data(folder: Path, runs: int) -> None:
    ages = np.loadtxt(folder / "eegmat_design.csv", delimiter=",", skiprows=1, usecols=2)[::2]
    print("| band | term | runs with any p < 0.05 | intervals that cover 1 | halves that agree |")
    for band in ("alpha", "beta"):
        pairs = np.load(folder / f"eegmat_{band}.npy").reshape(len(ages), 2, 19, 19)
        shuffles, splits = [], []
        for seed in range(runs):
            swapped = np.array([random.permutation(pair) for pair in pairs])
            shuffles.append(paired(swapped, ages=random.permutation(ages), seed=seed))
            halves = random.permutation(len(ages)).reshape(2, -1)
            splits.append([paired(pairs[half], ages=ages[half], seed=seed) for half in halves])
        for term in TERMS:
            alarms = [(one.effects or {})[term].p_value.min() < 0.05 for one in shuffles]
            covered = [np.mean(np.prod(logs(one, term)[1:], axis=0) < 0) for one in shuffles]
            agree = [agreeing(split, term, pairs.mean(axis=(0, 1))) for split in splits]
            print(f"| {band} | {term} | {share(alarms)} | {share(covered)} | {share(agree)} |")


def moved_sources(millimetres: float) -> tuple[Array, Callable[[], Array]]:
    """19 electrodes spread over a half sphere, with a source under each."""
    heights, turns = (np.arange(19) + 0.5) / 19, np.arange(19) * np.pi * (3 - np.sqrt(5))
    rings = np.sqrt(1 - heights**2)
    sites = 95 * np.column_stack([rings * np.cos(turns), rings * np.sin(turns), heights])

    def seen(places: Array) -> Array:
        return np.array((1 + np.square(sites[:, None] - places).sum(axis=2) / 60**2) ** -1.5)

    return seen(sites), lambda: seen(sites + millimetres * random.normal(size=sites.shape))


def noisy_entries(noise: float) -> tuple[Array, Callable[[], Array]]:
    mixing = random.normal(size=(8, 8))
    return mixing, lambda: mixing + noise * random.normal(size=mixing.shape)


def simulated_ratios(mixing: Array, own_mixing: Callable[[], Array]) -> list[float]:
    """The departure of 30 subjects. Then the ratio and whether it is covered, for each term."""
    size, older = len(mixing), np.arange(30) % 2
    sources = random.permutation(size)[:2]
    powers = 0.5 * random.normal(size=(30, 1, size)) + random.normal(size=(30, 1, 1))
    powers = np.exp(powers + 0.2 * random.normal(size=(30, 2, size)))
    powers[:, 1, sources[0]] *= TRUE_RATIO
    powers[older == 1, :, sources[1]] *= TRUE_RATIO
    mixings = np.array([own_mixing() for _ in powers])[:, None]
    samples = mixings @ (np.sqrt(powers)[..., None] * random.normal(size=(30, 2, size, 500)))
    result = paired(samples @ samples.swapaxes(2, 3) / 500, ages=older)
    assert result.filters and result.departure
    gains = (result.filters.mode @ mixing) ** 2
    figures = [float(np.mean(list(result.departure.values())))]
    for term, source in zip(TERMS, sources, strict=True):
        ratio, lower, upper = np.exp(
            logs(result, term)[:, np.argmax(gains[:, source] / gains.sum(1))]
        )
        figures += [ratio, lower < TRUE_RATIO < upper]
    return figures


def simulations(runs: int) -> None:
    print(
        "| each subject's mixing | departure | within: ratio | covered | between: ratio | covered |"
    )
    for model, sizes in ((moved_sources, (0, 6, 12, 18)), (noisy_entries, (0.05, 0.1, 0.2))):
        for size in sizes:
            figures = np.array([simulated_ratios(*model(size)) for _ in range(runs)]).T
            terms = (f"{np.median(figures[n]):.2f} | {share(figures[n + 1])}" for n in (1, 3))
            print(f"| {model.__name__} {size} | {figures[0].mean():.0f}° |", " | ".join(terms), "|")


def cost(program: Program) -> None:
    """Each subject has two recordings of 32 channels, with 15,000 samples or four times as many."""
    mixing = random.normal(size=(32, 32))
    for number in range(400):
        scaled = (mixing + 0.02 * random.normal(size=(32, 32))) * np.exp(random.normal(size=32) / 4)
        samples = (random.normal(size=(60_000, 32)) @ scaled.T).astype(np.float32)
        for length in (15_000, 60_000):
            np.save(program.folder / f"{length}_{number}.npy", samples[:length])

    def command(subjects: int, length: int) -> list[object]:
        rows = "".join(f"{n // 2},{'ab'[n % 2]}\n" for n in range(2 * subjects))
        (program.folder / "design.csv").write_text("subject,condition\n" + rows)
        flags = "--analysis study --rate 250 --band 8,13 --design design.csv --unit subject"
        files = [f"{length}_{n}.npy" for n in range(2 * subjects)]
        return ["fit", *files, *flags.split(), "--effects", "condition"]

    def timer(subjects: int, length: int) -> Callable[[], float]:
        return lambda: program.seconds(*command(subjects, length))

    print("| samples | subjects | time, over that of 20 | recordings, MiB | peak memory, MiB |")
    for length in (15_000, 60_000):
        for count in (20, 50, 100, 200):
            ratio = median_ratio(timer(count, length), timer(20, length), 3)
            stored, peak = count * length * 256 / 2**20, program.peak_mib(*command(count, length))
            print(f"| {length} | {count} | {ratio:.1f} | {stored:.0f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=os.path.abspath)
    parser.add_argument("data", type=Path, nargs="?", help="the folder of public recordings")
    parser.add_argument("--runs", type=int, default=1000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bayesjd.FitWarning)
    if arguments.data:
        real_data(arguments.data / "study", arguments.runs)
    simulations(arguments.runs)
    with tempfile.TemporaryDirectory() as scratch:
        cost(Program(Path(arguments.program), Path(scratch)))
