"""Measures the oblique model against uwedge, FFDiag and AC-DC. bench/oblique runs it."""

import argparse
import statistics
import warnings
from collections.abc import Callable
from functools import partial

import bayesjd
import numpy as np
from pyriemann.geometry.ajd import uwedge
from scipy.signal import lfilter
from timing import Array, median_ratio, parse_with_parts, timed

Problem = tuple[Array, Array]  # the matrices and the true mixing
Random = np.random.Generator


def symmetric(matrices: Array) -> Array:
    return (matrices + matrices.transpose(0, 2, 1)) / 2


def unit(columns: Array) -> Array:
    return np.array(columns / np.linalg.norm(columns, axis=0))


def own_data(
    random: Random,
    size: int,
    noise: float,
    last_noise: float | None = None,
    skew: float | None = None,
) -> Problem:
    """100 matrices. The mixing is normal, or an orthogonal one plus `skew` times a normal."""
    mixing = random.normal(size=(size, size))
    if skew is not None:
        mixing = np.linalg.qr(random.normal(size=(size, size)))[0] + skew * mixing / size**0.5
    mixing = unit(mixing)
    errors = np.geomspace(noise, last_noise or noise, 100)[:, None, None]
    errors = errors * random.normal(size=(100, size, size))
    return symmetric(mixing * random.normal(size=(100, 1, size)) @ mixing.T + errors), mixing


def lagged_covariances(signals: Array, lags: int) -> Array:
    length = signals.shape[1]
    products = [signals[:, n:] @ signals[:, :-n].T / (length - n) for n in range(1, lags + 1)]
    return symmetric(np.array(products))


def lagged(random: Random, size: int) -> Problem:
    mixing = random.normal(size=(size, size))
    memories = (2 * np.arange(size) + 1) / size - 1
    sources = [lfilter([(1 - a * a) ** 0.5], [1, -a], random.normal(size=20_000)) for a in memories]
    return lagged_covariances(mixing @ sources, 12), mixing


def cumulants(random: Random, size: int) -> Problem:
    mixing = random.normal(size=(size, size))
    x = mixing @ random.laplace(size=(size, 20_000))
    second = x @ x.T / x.shape[1]
    slices = [
        (x * x[i] * x[j]) @ x.T / x.shape[1]
        - second * second[i, j]
        - 2 * np.outer(second[i], second[j])
        for i in range(size)
        for j in range(i + 1)
    ]
    return symmetric(np.array(slices)), mixing


def differences(random: Random, size: int) -> Problem:
    mixing = random.normal(size=(size, size))
    sources = np.exp(random.normal(0, 0.5, (20, size, 1))) * random.normal(size=(20, size, 2000))
    covariances = np.array([np.cov(mixing @ one) for one in sources])
    return covariances - covariances.mean(axis=0), mixing


def sines(random: Random) -> Problem:
    """The paper's ten sines, whitened as bss does."""
    mixing = random.normal(size=(10, 10))
    turns = np.outer(2 * np.arange(10) + 1, np.arange(1000) / 1000)
    signals = mixing @ np.sin(2 * np.pi * turns) + random.normal(0, 0.1, (10, 1000))
    signals -= signals.mean(axis=1, keepdims=True)
    whitening = np.linalg.inv(np.linalg.cholesky(np.cov(signals)))
    return lagged_covariances(whitening @ signals, 100), whitening @ mixing


def amari(estimate: Array, truth: Array) -> float:
    gain = np.abs(np.linalg.solve(unit(estimate), unit(truth)))
    return float(sum((gain.sum(axis) / gain.max(axis) - 1).sum() for axis in (0, 1)))


def indices(problem: Problem, options: dict[str, object]) -> list[float]:
    """Ours, and then each peer's."""
    matrices, mixing = problem
    peers = ["ffdiag", "acdc"]
    model = {"basis": "nonorthogonal", "likelihood": "symmetric", **options}
    result = bayesjd.fit(
        matrices, len(mixing), config={"model": model, "compare": peers, "stop": {"draws": 0}}
    )
    found = [np.array(result.document["point_estimates"][name]["B"]) for name in peers]
    estimates = [result.B.mode, *found, np.linalg.inv(uwedge(matrices)[0])]
    return [amari(estimate, mixing) for estimate in estimates]


def accuracy(repeats: int) -> None:
    as_bss: dict[str, object] = {"noise": "shared", "whiten": False}
    problems: dict[str, tuple[Callable[[Random], Problem], dict[str, object]]] = {
        "a normal mixing, noise sd 0.01": (partial(own_data, size=10, noise=0.01), {}),
        "a normal mixing, noise sd 0.1": (partial(own_data, size=10, noise=0.1), {}),
        "a nearly orthogonal mixing, noise sd 0.1": (
            partial(own_data, size=10, noise=0.1, skew=0.3),
            {},
        ),
        "a normal mixing, noise sd from 0.01 to 1": (
            partial(own_data, size=10, noise=0.01, last_noise=1),
            {},
        ),
        "20 differences of covariances, N = 8": (partial(differences, size=8), {}),
        "15 slices of the fourth cumulant, N = 5": (partial(cumulants, size=5), {}),
        "12 lagged covariances, N = 4": (partial(lagged, size=4), {}),
        "12 lagged covariances, N = 8": (partial(lagged, size=8), {}),
        "the same with `--noise shared`": (partial(lagged, size=8), {"noise": "shared"}),
        "the paper's ten sines, as bss fits them": (sines, as_bss),
    }
    print("| matrices | ours | FFDiag | AC-DC | uwedge |\n|---|---|---|---|---|")
    for name, (make, options) in problems.items():
        runs = [indices(make(np.random.default_rng(seed)), options) for seed in range(repeats)]
        print(
            f"| {name} |", " | ".join(f"{x:.3g}" for x in np.median(runs, axis=0)), "|", flush=True
        )


def spread(ratios: list[float]) -> str:
    return f"{statistics.median(ratios):.2g} ({min(ratios):.2g} to {max(ratios):.2g})"


def speed(repeats: int) -> None:
    def posterior(matrices: Array, basis: str) -> None:
        if not bayesjd.fit(matrices, 20, basis=basis, resamples=0).converged:
            raise RuntimeError(f"the {basis} posterior did not converge")

    print("| mixing | noise sd | `ajd` over uwedge | on one thread | posterior over orthogonal |")
    print("|---|---|---|---|---|")
    for name, skew in (("normal", None), ("nearly orthogonal", 0.3)):
        for noise in (0.1, 0.01):
            columns: list[list[float]] = [[], [], []]
            for seed in range(max(repeats // 8, 1)):
                matrices, _ = own_data(np.random.default_rng(seed), 20, noise, skew=skew)
                axes, _ = own_data(np.random.default_rng(seed), 20, noise, skew=0)
                pairs: list[tuple[Callable[[], object], Callable[[], object]]] = [
                    (partial(bayesjd.ajd, matrices, threads=2), partial(uwedge, matrices)),
                    (partial(bayesjd.ajd, matrices, threads=1), partial(uwedge, matrices)),
                    (
                        partial(posterior, matrices, "nonorthogonal"),
                        partial(posterior, axes, "orthogonal"),
                    ),
                ]
                for column, (ours, theirs) in zip(columns, pairs, strict=True):
                    column.append(median_ratio(partial(timed, ours), partial(timed, theirs), 5))
            print(f"| {name} | {noise} |", " | ".join(map(spread, columns)), "|", flush=True)


def main() -> None:
    parts = {"accuracy": accuracy, "speed": speed}
    parser = argparse.ArgumentParser(prog="bench/oblique", description=__doc__)
    parser.add_argument("--repeats", type=int, default=40, help="data sets for each accuracy")
    arguments = parse_with_parts(parser, parts)
    warnings.simplefilter("ignore")
    for name in arguments.parts:
        parts[name](arguments.repeats)
        print()


if __name__ == "__main__":
    main()
