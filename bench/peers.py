"""Measures bayesjd against its peers on the same data in one run. bench/run starts it."""

import argparse
import json
import os
import statistics
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import agreement
import awkward
import cores
import mixings
import numpy as np
import nuts
import readers
import sizes
from nuts import Sample
from timing import Array, Figures, Program, median_ratio, problem, product_rate, timed

PARTS = [
    "nuts",
    "points",
    "selection",
    "hierarchy",
    "large",
    "count",
    "mixing",
    "ica",
    "csp",
    "agreement",
    "awkward",
    "scaling",
    "cores",
    "memory",
    "reading",
]


def diagnose(sample: Sample, reference: Array) -> tuple[float, Array, Array]:
    """The least bulk ESS a second, and the mean of the aligned B with its standard error."""
    import arviz
    from scipy.optimize import linear_sum_assignment

    aligned = sample.B.copy()
    for draw in aligned.reshape(-1, *reference.shape):
        cosines = reference.T @ draw
        rows, columns = linear_sum_assignment(np.abs(cosines), maximize=True)
        draw[:] = draw[:, columns] * np.sign(cosines[rows, columns])
    data = arviz.convert_to_dataset({"B": aligned})
    ess = float(arviz.ess(data)["B"].min())
    return ess / sample.seconds, aligned.mean(axis=(0, 1)), arviz.mcse(data)["B"].values


def against_nuts(program: Program, cache: Path) -> Figures:
    matrices = problem(10, 5, 100)

    def sample(kernel: str) -> tuple[Sample, dict[str, Any]]:
        config = program.config(
            matrices,
            5,
            model={"prior": nuts.PRIOR},
            sampler={"kernel": kernel},
            stop={"draws": 2500},
        )
        result = program.run(config)
        draws = np.load(program.folder / "out/draws/B.npy")
        return Sample(draws, 4 * 2500 / program.bench(config)["sweeps_per_second"]), result

    ours, result = sample("rotation")
    reference = np.array(result["B"]["mode"])
    rate, mean, error = diagnose(ours, reference)
    figures = {"ESS a second: ours": rate}
    figures["ESS a second, over the paper's kernel"] = (
        rate / diagnose(sample("paper")[0], reference)[0]
    )
    start = nuts.starting_point(result)
    rivals = {
        "Stan": nuts.run_stan(matrices, start, program.folder, cache),
        "NumPyro": nuts.run_numpyro(matrices, start),
    }
    for name, rival in rivals.items():
        their_rate, their_mean, their_error = diagnose(rival, reference)
        gap = float((np.abs(mean - their_mean) / np.hypot(error, their_error)).max())
        if gap > 5:
            raise RuntimeError(
                f"the posterior mean of {name} is {gap:.1f} standard errors from ours"
            )
        figures[f"ESS a second, over {name}"] = rate / their_rate
        figures[f"largest gap to {name}'s mean, in standard errors"] = gap
    return figures


def against_point_estimates(program: Program, size: int) -> Figures:
    from pyriemann.geometry.ajd import rjd
    from qndiag import qndiag

    matrices = problem(size, size, 100, covariances=True)
    config = program.config(matrices, size)
    result = program.run(config)
    mean = np.array(result["B"]["mean"])
    for name, columns in {"rjd": rjd(matrices)[0], "qndiag": qndiag(matrices)[0].T}.items():
        cosines = np.abs(mean.T @ columns / np.linalg.norm(columns, axis=0))
        if not result["converged"] or cosines.max(axis=1).min() < 0.98:
            raise RuntimeError(f"{name} and the posterior mean disagree at N = {size}")

    def whole() -> float:
        return program.seconds("run", config, "--threads", 2)

    rates, cases = zip(*((product_rate(), program.bench(config)) for _ in range(3)), strict=True)
    sweeps = [case["sweeps_per_second"] for case in cases]
    shares = [case["shares"]["diagnostics"] + case["shares"]["output"] for case in cases]

    return {
        f"N = {size}: seconds to convergence": whole(),
        f"N = {size}: time over rjd": median_ratio(whole, lambda: timed(lambda: rjd(matrices)), 3),
        f"N = {size}: time over qndiag": median_ratio(
            whole, lambda: timed(lambda: qndiag(matrices)), 3
        ),
        f"N = {size}: share of the product rate": 3 * 100 * size**3 * max(sweeps) / max(rates),
        f"N = {size}: share of diagnostics and output": statistics.median(shares),
    }


def scaling(program: Program) -> Figures:
    figures = {}
    config = program.config(problem(20, 10, 100), "all")
    figures["M = 1..20: two threads over one"] = median_ratio(
        lambda: program.seconds("run", config, "--threads", 1),
        lambda: program.seconds("run", config, "--threads", 2),
        11,
    )
    for size, components in [(10, 5), (32, 32)]:
        rates: dict[int, list[float]] = {100: [], 1000: []}
        for count in [*rates] * 4:
            config = program.config(
                problem(size, components, count), components, stop={"draws": 20}
            )
            rates[count].append(program.bench(config)["sweeps_per_second"])
        figures[f"N = {size}: a sweep at ten times K"] = max(rates[100]) / max(rates[1000])

    (program.folder / "empty.json").write_text("{}")
    files = [f"set{seed}.npy" for seed in range(2000)]
    for seed, name in enumerate(files):
        np.save(program.folder / name, problem(4, 2, 20, seed=seed))

    def batch(count: int, threads: int) -> float:
        return program.seconds("batch", "empty.json", *files[:count], "--threads", threads)

    def two_at_once() -> float:
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(lambda _: batch(200, 1), range(2)))

    figures["two separate processes over one: the machine's limit"] = 2 * median_ratio(
        lambda: batch(200, 1), two_at_once, 3
    )
    figures["200 data sets: two threads over one"] = median_ratio(
        lambda: batch(200, 1), lambda: batch(200, 2), 3
    )
    few_mib, many_mib = (program.peak_mib("batch", "empty.json", *files[:n]) for n in (200, 2000))
    figures["2,000 data sets over 200: peak memory"] = many_mib / few_mib
    figures["2,000 data sets over 200: time"] = batch(2000, 2) / statistics.median(
        batch(200, 2) for _ in range(3)
    )
    return figures


def order(program: Program) -> Figures:
    """The threads that finish the small data set must help with the large one."""
    (program.folder / "empty.json").write_text("{}")
    np.save(program.folder / "small.npy", problem(4, 2, 20))
    np.save(program.folder / "large.npy", problem(24, 8, 100))
    batch = ("batch", "empty.json", "--threads", 2)
    return {
        "a batch: the small data set first, over the large first": median_ratio(
            lambda: program.seconds(*batch, "small.npy", "large.npy"),
            lambda: program.seconds(*batch, "large.npy", "small.npy"),
            7,
        )
    }


def memory(program: Program) -> Figures:
    config = program.config(problem(32, 32, 100), 32)
    short, long = (program.peak_mib("run", config, "--draws", draws) for draws in (2500, 10_000))
    figures = {
        "peak MiB at 2,500 draws": short,
        "peak memory at four times the draws": long / short,
    }
    config = program.config(problem(32, 32, 100), 32, stop={"draws": 2500})
    figures["share of checkpoints"] = program.bench(config)["shares"]["checkpoints"]
    config = program.config(problem(128, 128, 500), 128)
    figures["N = 128, K = 500: peak MiB"] = program.peak_mib("run", config)
    return figures


def reading(program: Program) -> Figures:
    """Our time is of the whole process, with the least fit that there is."""
    flags = ("--analysis", "bss", "--columns", "1,2", "--lags", 1, "--draws", 0)
    figures = {}
    for name, peer, write, read in (
        ("v73.set", "h5py's walk", readers.write_set, readers.walk_with_h5py),
        ("hour.edf", "MNE", readers.write_edf, readers.read_with_mne),
    ):
        path = program.folder / name
        write(path)
        figures[f"reading {name}, as a multiple of {peer}"] = statistics.median(
            program.seconds("fit", path, *flags) / timed(partial(read, path)) for _ in range(5)
        )
    return figures


def plot(figures: Figures, path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams["svg.fonttype"] = "none"
    panels = {"ESS a second, over": "times more ESS a second", "time over": "our time over theirs"}
    figure, axes = plt.subplots(1, 2, figsize=(9, 2.4), layout="constrained")
    for axis, (marker, label) in zip(axes, panels.items(), strict=True):
        shown = {
            name.replace(marker, "").strip(): value
            for name, value in figures.items()
            if marker in name
        }
        axis.bar_label(
            axis.barh(list(shown), list(shown.values()), color="#0072b2"),
            fmt=lambda x: f"{x:,.0f}" if x > 99 else f"{x:.2f}",
        )
        axis.set(xlabel=label)
        axis.margins(x=0.2)
    figure.savefig(path, metadata={"Date": None})


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; by default all")
    parser.add_argument("--data", type=Path, help="the folder of the public recordings")
    for name in ("--program", "--release", "--out"):
        parser.add_argument(name, type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose among {', '.join(PARTS)}")
    if arguments.data is None:
        print("Without --data, the rows on real data are skipped.", file=sys.stderr)
    elif not (arguments.data / "eeg/a09_train.npy").exists():
        parser.error(f"{arguments.data} has no eeg/a09_train.npy; see docs/intervals.md")
    return arguments


def main() -> None:
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        sys.exit("error: the product rate is one core's; start this through bench/run")
    arguments = parse_arguments()
    out, data = arguments.out.resolve(), arguments.data
    out.mkdir(parents=True, exist_ok=True)
    a09 = np.load(data / "eeg/a09_train.npy").astype(float) if data else None
    figures: Figures = {}
    with tempfile.TemporaryDirectory() as folder:
        program = Program(arguments.program.resolve(), Path(folder))
        release = Program(arguments.release.resolve(), Path(folder))
        parts: dict[str, Callable[[], Figures]] = {
            "rate": lambda: {"matrix product, GFLOP/s": product_rate() / 1e9},
            "nuts": lambda: against_nuts(program, out / "stan-model.rds"),
            "points": lambda: (
                against_point_estimates(program, 32) | against_point_estimates(program, 64)
            ),
            "selection": lambda: sizes.selection(program, a09),
            "hierarchy": lambda: sizes.hierarchy(program, data) if data else {},
            "large": lambda: sizes.many_channels(program, release),
            "count": lambda: sizes.many_matrices(program) | sizes.many_groups(program),
            "mixing": lambda: mixings.against_qndiag(program, a09) | mixings.sweep_rate(program),
            "ica": lambda: mixings.against_picard(program, data) if data else {},
            "csp": lambda: mixings.against_mne(program),
            "agreement": lambda: agreement.with_release(program, release, data),
            "awkward": lambda: awkward.consistency(program) | awkward.repeats(program),
            "scaling": lambda: scaling(program) | order(program),
            "cores": lambda: cores.two_threads(program) | cores.parallelism(program, data),
            "memory": lambda: memory(program) | mixings.ica_memory(program),
            "reading": lambda: reading(program),
        }
        for part in ["rate", *(arguments.parts or PARTS)]:
            for name, value in parts[part]().items():
                print(f"{name:76} {value:10,.{0 if value > 99 else 2}f}", flush=True)
                figures[name] = value
    (out / "peers.json").write_text(
        json.dumps({"format_version": 1, "figures": figures}, indent=2) + "\n"
    )
    plot(figures, out / "peers.svg")


if __name__ == "__main__":
    main()
