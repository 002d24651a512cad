"""Measures the fits of complex matrices against pyRiemann, real halves and real matrices."""

import argparse
import statistics
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import bayesjd
import mne
import numpy as np
from intervals import NORMAL_95, percent, physionet
from numpy.typing import NDArray
from pyriemann.geometry.ajd import ajd_pham
from scipy.optimize import linear_sum_assignment
from timing import median_ratio, parse_with_parts, timed

Complex = NDArray[np.complex128]
NONORTHOGONAL = {"basis": "nonorthogonal"}


def adjoint(matrices: Complex) -> Complex:
    return matrices.conj().swapaxes(-1, -2)


def alpha_covariances(folder: Path, channels: int, seconds: int) -> list[Complex]:
    """For each of the three runs, the covariances of pieces of its analytic signal."""
    stacks = []
    for raw in physionet(folder, 8, 13):
        signal = 1e6 * raw.apply_hilbert().get_data()[:: 64 // channels]
        length = seconds * int(raw.info["sfreq"])
        pieces = np.stack(np.split(signal, range(length, signal.shape[1], length), axis=1)[:-1])
        stacks.append(pieces @ adjoint(pieces) / length)
    return stacks


def criterion(diagonalised: Complex) -> float:
    powers = np.einsum("kii->ki", diagonalised).real
    return float(np.mean(np.log(powers).sum(axis=1) - np.linalg.slogdet(diagonalised)[1]))


def pham_inputs(folder: Path) -> Iterator[tuple[str, Complex]]:
    for channels in (16, 32, 64):
        runs = alpha_covariances(folder, channels, 4)
        for number, run in enumerate(runs, 1):
            yield f"{channels} channels, run {number}", run
        yield f"{channels} channels, all runs", np.concatenate(runs)


def by_pham(matrices: Complex, iterations: int) -> tuple[float, float]:
    """The criterion that ajd_pham reaches, and its seconds."""
    found: list[Complex] = []
    seconds = timed(lambda: found.append(ajd_pham(matrices, n_iter_max=iterations)[1]))
    return criterion(found[0]), seconds


def pham(folder: Path) -> None:
    print("| input | K | ours | less that of 500 iterations | time | less that of 20 | time |")
    print("|---|---|---|---|---|---|---|")
    for name, matrices in pham_inputs(folder):
        ours = partial(bayesjd.ajd, matrices, threads=2)
        reached = criterion(ours()[1])
        own = statistics.median(timed(ours) for _ in range(3))
        cells = [f"{reached:.3f}"]
        for iterations in (500, 20):
            theirs, seconds = by_pham(matrices, iterations)
            cells += [f"{reached - theirs:+.3f}", f"{own / seconds:.3f}"]
        print(f"| {name} | {len(matrices)} |", " | ".join(cells), "|", flush=True)


def agreement(one: Any, other: Any, statistic: str, leading: int) -> float:
    """The share of the real and imaginary parts that agree within their two intervals."""
    filters = adjoint(other.B.mode) if other.filters is None else other.filters.mode
    gain = filters @ one.B.mode[:, :leading]
    rows, order = linear_sum_assignment(-np.abs(gain.T))
    turns = np.exp(1j * np.angle(gain[order, rows]))
    gap = one.B.mode[:, :leading] - other.B.mode[:, order] * turns

    def draws(result: Any) -> Complex:
        values = result.resamples["B"] if statistic == "robust" else result.draws["B"]
        return np.asarray(values).reshape(-1, *result.B.mode.shape)

    first, second = draws(one)[..., :leading], draws(other)[..., order] * turns
    shares = [
        np.abs(part(gap)) <= NORMAL_95 * np.hypot(part(first).std(0), part(second).std(0))
        for part in (np.real, np.imag)
    ]
    return float(np.mean(shares[: 2 if np.iscomplexobj(one.B.mode) else 1]))


def halves(folder: Path) -> None:
    print("| model | channels | seconds | M | posterior | robust | sd of a direction |")
    print("|---|---|---|---|---|---|---|")
    models: dict[str, dict[str, Any]] = {
        "unitary, normal errors": {},
        "unitary, Wishart": {"sample_sizes": 20},
        "non-orthogonal": NONORTHOGONAL,
        "non-orthogonal, real field": {"field": "real", **NONORTHOGONAL},
    }
    for name, channels, seconds in (
        *((name, 16, 4) for name in models),
        ("unitary, normal errors", 64, 4),
        ("non-orthogonal", 16, 2),
        ("non-orthogonal", 32, 4),
    ):
        matrices = np.concatenate(alpha_covariances(folder, channels, seconds))
        chosen = bayesjd.fit(matrices, draws=0, **models[name]).components
        options = {"max_draws": 200, "resamples": 100, **models[name]}
        rng = np.random.default_rng(0)
        shares: dict[str, list[float]] = {"posterior": [], "robust": []}
        spreads = []
        for _ in range(30):
            parts = np.array_split(rng.permutation(matrices), 2)
            fits = [bayesjd.fit(half, chosen, **options) for half in parts]
            spreads += fits[0].document["check"]["spread"][:4]
            for statistic, values in shares.items():
                values.append(agreement(fits[0], fits[1], statistic, min(chosen, 4)))
        cells = (name, channels, seconds, chosen, *map(percent, shares.values()))
        print("|", " | ".join(map(str, cells)), f"| {np.median(spreads):.0f}° |", flush=True)


def sweep_seconds(size: int, count: int, is_complex: bool, options: dict[str, Any]) -> float:
    """The time of extra warm-up sweeps, so that the search and the summaries cancel."""
    simulate = {"size": size, "components": size, "count": count, "complex": is_complex}
    config = {"data": {"simulate": simulate | {"covariances": bool(options), "symmetric": True}}}
    sweeps = max(int(4e9 / (count * size**3 + 1000 * size**2)), 200)
    brief = {"threads": 1, "chains": 1, "draws": 4, "resamples": 0, **options}

    def seconds(warmup: int) -> float:
        return timed(lambda: bayesjd.fit(None, size, config=config, warmup=warmup, **brief))

    return seconds(sweeps) - seconds(0)


def sweeps(_folder: Path) -> None:
    models: list[dict[str, Any]] = [{}, {"sample_sizes": 200}, NONORTHOGONAL]
    print("| N = M | K | normal errors | Wishart | non-orthogonal |\n|---|---|---|---|---|")
    for size, count in ((4, 20), (10, 100), (22, 288), (32, 30), (64, 100), (128, 50)):
        cost = partial(sweep_seconds, size, count)
        ratios = [
            median_ratio(partial(cost, True, model), partial(cost, False, model), 3)
            for model in models
        ]
        print(f"| {size} | {count} |", " | ".join(f"{x:.1f}" for x in ratios), "|", flush=True)


def main() -> None:
    parts = {"pham": pham, "halves": halves, "sweeps": sweeps}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the public recordings")
    arguments = parse_with_parts(parser, parts)
    mne.set_log_level("ERROR")
    warnings.simplefilter("ignore")
    for name in arguments.parts:
        parts[name](arguments.data)
        print()


if __name__ == "__main__":
    main()
