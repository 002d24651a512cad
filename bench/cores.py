"""How well one fit uses more cores: measured on two, and predicted from work and span for more."""

import json
from functools import partial
from pathlib import Path

import numpy as np
from mixings import physionet
from timing import Figures, Program, median_ratio, problem


def speed_up(program: Program, config: str, *flags: object) -> float:
    on = partial(program.seconds, "run", config, *flags, "--threads")
    return median_ratio(partial(on, 1), partial(on, 2), 5)


def two_threads(program: Program) -> Figures:
    figures = {}
    for size in (96, 128):
        config = program.config(problem(size, size, 100), size)
        name = f"N = M = {size}, one chain: two threads over one"
        figures[name] = speed_up(program, config, "--chains", 1)
    for size, matrices in {128: problem(128, 8, 100), 306: problem(306, 8, 40, noise=0.05)}.items():
        name = f"N = {size}, all M: two threads over one"
        figures[name] = speed_up(program, program.config(matrices, "all"))
    return figures


def parallelism(program: Program, data: Path | None) -> Figures:
    """The prediction for two cores stands beside what they gained in the same run of bench."""

    def figures_of(name: str, config: str) -> Figures:
        one, two = json.loads(program.call("bench", config, "--json", "--threads", 2))["cases"]
        return {
            f"{name}: work over span": one["parallelism"],
            f"{name}: measured speed-up on 2 cores": one["seconds"] / two["seconds"],
        } | {
            f"{name}: predicted speed-up on {cores} cores": value
            for cores, value in one["predicted_speed_up"].items()
        }

    figures = figures_of("N = M = 128", program.config(problem(128, 128, 100), 128))
    figures |= figures_of("N = 306, all M", program.config(problem(306, 8, 40, noise=0.05), "all"))
    if data is not None:
        np.save(program.folder / "recording.npy", physionet(data, "S001R06").T)
        config = {"analysis": "ica", "data": {"path": "recording.npy"}}
        (program.folder / "ica.json").write_text(json.dumps(config))
        figures |= figures_of("ica of 64 channels", "ica.json")
    return figures
