"""Whether the selected M and its BIC are those of the first release, which sampled every M."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from timing import Array, Figures, Program

# Of BIC. The first release may place the same mode this far off.
SAME = 0.5


@dataclass
class Case:
    name: str
    data: Array
    model: dict[str, Any] = field(default_factory=dict)
    flags: tuple[object, ...] = ()


def simulated(number: int) -> Case:
    """Strengths that fall from clear to hidden, so that many choices are close."""
    random = np.random.default_rng(number)
    size = int(random.choice([3, 4, 6, 8, 10, 12, 16, 20, 24] if number % 12 else [40, 48]))
    count = int(random.choice([2, 3, 8, 16, 24, 40, 100] if size < 40 else [12, 30]))
    components = int(random.integers(1, size + 1 if number % 24 else size // 4))
    basis = np.linalg.qr(random.normal(size=(size, size)))[0][:, :components]
    strengths = np.geomspace(random.uniform(0.5, 5), random.uniform(0.2, 1), components)
    eigenvalues = strengths * random.normal(size=(count, components))
    kind = ("general", "symmetric", "uneven", "shared", "wishart")[number % 5]
    name = f"{kind}, N = {size}, M = {components}, K = {count}"
    if kind == "wishart":
        spreads = np.exp(eigenvalues / 4) - 1
        samples = random.normal(size=(count, 8 * size, size))
        samples += samples @ (basis * spreads[:, None]) @ basis.T
        covariances = samples.transpose(0, 2, 1) @ samples / (8 * size)
        return Case(name, covariances, flags=("--sample-sizes", 8 * size + 1))
    errors = 0.1 * random.normal(size=(count, size, size))
    if kind == "uneven":
        errors = 0.05 * random.standard_t(4, errors.shape) * random.lognormal(0, 1, (count, 1, 1))
    if kind == "symmetric":
        errors = (errors + errors.transpose(0, 2, 1)) / 2
    matrices = (basis * eigenvalues[:, None]) @ basis.T + errors
    return Case(name, matrices, {"noise": "shared"} if kind == "shared" else {})


def real(number: int, a09: Array, recording: Array) -> Case:
    """Some channels of some trials of A09, or of PhysioNet: covariances, or lags for bss."""
    random = np.random.default_rng(number)
    kind = ("A09", "A09, Wishart", "PhysioNet", "PhysioNet, bss")[number % 4]
    channels = a09.shape[1] if kind.startswith("A09") else recording.shape[1]
    size = int(random.integers(4, 23) if channels < 64 or number % 5 else random.integers(40, 49))
    chosen = random.permutation(channels)[:size]
    count = int(random.choice([8, 16, 30, 100] if size < 40 else [12, 30]))
    name = f"{kind}, N = {size}, K = {count}"
    if kind.startswith("A09"):
        matrices = a09[np.ix_(random.permutation(len(a09))[:count], chosen, chosen)]
        return Case(name, matrices, flags=("--sample-sizes", 40) if "Wishart" in kind else ())
    if kind.endswith("bss"):
        return Case(name, recording[:, chosen], flags=("--analysis", "bss", "--lags", count))
    blocks = np.array_split(recording[:, chosen], count)
    return Case(name, np.array([np.cov(block.T) for block in blocks]))


def cases(data: Path | None) -> Iterator[Case]:
    yield from map(simulated, range(120))
    if data is None:
        return
    import mne

    a09 = np.load(data / "eeg/a09_train.npy").astype(float)
    raw = mne.io.read_raw_edf(data / "eeg/S001R06.edf", preload=True, verbose="error")
    recording = 1e6 * raw.filter(1, None, verbose="error").get_data().T
    yield from (real(number, a09, recording) for number in range(80))


def choice(program: Program, case: Case, *flags: object) -> tuple[int, float]:
    """More draws would change neither."""
    config = program.config(case.data, "all", model=case.model, stop={"max_draws": 128})
    layout = ("--layout", "KNN") if case.data.ndim == 3 else ()
    result = program.run(config, *layout, *case.flags, *flags)
    rows = {row["components"]: row for row in result["models"]}
    return result["components"], rows[result["components"]]["bic"]


def with_release(program: Program, release: Program, data: Path | None) -> Figures:
    counts = dict.fromkeys(("the same M and BIC", "a better BIC", "a worse BIC"), 0.0)
    for case in cases(data):
        ours, theirs = choice(program, case, "--resamples", 0), choice(release, case)
        if ours[0] == theirs[0] and abs(ours[1] - theirs[1]) < SAME:
            counts["the same M and BIC"] += 1
            continue
        counts["a better BIC" if ours[1] < theirs[1] else "a worse BIC"] += 1
        print(f"{case.name}: M and BIC are {ours}, and were {theirs}", file=sys.stderr)
    return {f"beside the release, problems with {name}": count for name, count in counts.items()}
