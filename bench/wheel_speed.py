"""The wheel's time over the local build's. bench/wheel starts this where the wheel is installed."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import readers
from mixings import physionet
from timing import Program, median_ratio, problem

TURNS = 9
FIT_IN_PYTHON = """
import ast, sys, time, bayesjd
began = time.perf_counter()
bayesjd.fit(sys.argv[1], **ast.literal_eval(sys.argv[2]))
print(time.perf_counter() - began)
"""


def cases(folder: Path, data: Path | None) -> Iterator[tuple[str, Path, dict[str, object]]]:
    def saved(values: np.ndarray) -> Path:
        np.save(folder / "data.npy", values)
        return folder / "data.npy"

    penguins = Path(__file__).resolve().parents[1] / "configs/data/penguins.csv"
    yield "penguins", penguins, {"analysis": "cpca", "basis": "partial", "group": "species"}
    yield "N = 10, all M", saved(problem(10, 5, 100)), {}
    yield "N = M = 64", saved(problem(64, 64, 100)), {"components": 64}
    yield "N = 128, all M", saved(problem(128, 8, 100)), {}
    for name, write in {"v73.set": readers.write_set, "hour.edf": readers.write_edf}.items():
        write(folder / name)
        yield f"bss of {name}", folder / name, {"analysis": "bss", "lags": 1, "draws": 0}
    if data is not None:
        yield "A09, nonorthogonal", data / "eeg/a09_train.npy", {"basis": "nonorthogonal"}
        samples = saved(physionet(data, "S001R06")[::2].T)
        yield "ica of 32 channels", samples, {"analysis": "ica"}


def seconds_in(python: Path, path: Path, options: dict[str, object]) -> float:
    command = [str(word) for word in (python, "-W", "ignore", "-c", FIT_IN_PYTHON, path, options)]
    return float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="of the local build")
    parser.add_argument("python", type=Path, help="with the local build installed")
    parser.add_argument("data", type=lambda word: Path(word).resolve(), nargs="?")
    given = parser.parse_args()
    python = Path(sys.executable)
    print(f"{'time of the wheel over the local build':40} program  Python")
    with tempfile.TemporaryDirectory() as name:
        wheel = Program(python.with_name("bayesjd"), Path(name))
        local = Program(given.program, Path(name))
        for case, path, options in cases(Path(name), given.data):
            words = ["fit", path, *(f"--{key}={value}" for key, value in options.items())]
            as_program = median_ratio(
                partial(wheel.seconds, *words), partial(local.seconds, *words), TURNS
            )
            in_python = median_ratio(
                partial(seconds_in, python, path, options),
                partial(seconds_in, given.python, path, options),
                TURNS,
            )
            print(f"{case:40} {as_program:7.2f} {in_python:7.2f}", flush=True)


if __name__ == "__main__":
    main()
