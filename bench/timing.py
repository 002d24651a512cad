"""What the benchmarks share: running the program, taking ratios, and simulated problems."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Figures = dict[str, float]


class Program:
    def __init__(self, path: Path, folder: Path) -> None:
        self.path = path
        self.folder = folder

    def call(self, *words: object) -> str:
        command = [str(word) for word in (self.path, *words, "--quiet")]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode not in (0, 3):
            raise RuntimeError(done.stderr)
        return done.stdout

    def config(self, matrices: Array, components: object, **sections: Any) -> str:
        np.save(self.folder / "data.npy", matrices)
        sections["model"] = {"components": components, **sections.get("model", {})}
        sections["data"] = {"path": "data.npy", **sections.get("data", {})}
        (self.folder / "config.json").write_text(json.dumps(sections))
        return "config.json"

    def run(self, config: str, *flags: object) -> dict[str, Any]:
        return self.result("run", config, *flags)

    def result(self, *words: object) -> dict[str, Any]:
        self.call(*words, "--out", "out", "--force")
        result: dict[str, Any] = json.loads((self.folder / "out/result.json").read_text())
        return result

    def seconds(self, *words: object) -> float:
        """Of the whole process, into a new folder."""
        with tempfile.TemporaryDirectory(dir=self.folder) as out:
            return timed(lambda: self.call(*words, "--out", out))

    def fit_seconds(self, config: str, *flags: object) -> float:
        """Without starting the process, reading and writing."""
        self.call("run", config, "--out", "out", "--force", *flags)
        return float(json.loads((self.folder / "out/run.json").read_text())["seconds"]["fit"])

    def peak_mib(self, *words: object) -> float:
        """By GNU time, since a child of this process would count this one's memory too."""
        with tempfile.TemporaryDirectory(dir=self.folder) as out:
            words = ("/usr/bin/time", "-f", "%M", self.path, *words, "--quiet", "--out", out)
            command = [str(word) for word in words]
            done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        return int(done.stderr.split()[-1]) / 1024

    def bench(self, config: str, threads: int = 1) -> dict[str, Any]:
        case: dict[str, Any] = json.loads(
            self.call("bench", config, "--json", "--threads", threads)
        )["cases"][-1]
        return case


def parse_with_parts(parser: argparse.ArgumentParser, parts: Collection[str]) -> argparse.Namespace:
    """Parses a command line whose last words name the parts to run, or none for all of them."""
    parser.add_argument("parts", nargs="*", help=f"among {', '.join(parts)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"{unknown.pop()} is no part; use {', '.join(parts)}")
    arguments.parts = arguments.parts or list(parts)
    return arguments


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_ratio(above: Callable[[], float], below: Callable[[], float], repeats: int) -> float:
    """The two take turns, so that a change in the machine's speed hits both."""
    return statistics.median(above() / below() for _ in range(repeats))


def problem(
    size: int,
    components: int,
    count: int,
    *,
    covariances: bool = False,
    seed: int = 1,
    noise: float = 0.1,
) -> Array:
    """Eigenvalues of sd 1, errors of sd `noise`. Covariances are symmetrised and made positive."""
    random = np.random.default_rng(seed)
    basis = np.linalg.qr(random.normal(size=(size, size)))[0][:, :components]
    errors = noise * random.normal(size=(count, size, size))
    eigenvalues = random.normal(size=(count, components))
    matrices: Array = (basis * eigenvalues[:, None]) @ basis.T + errors
    return (
        (matrices + matrices.transpose(0, 2, 1)) / 2 + 6 * np.eye(size) if covariances else matrices
    )


def product_rate() -> float:
    """Flops a second of one core's matrix product, by NumPy's BLAS."""
    factor = np.random.default_rng(1).normal(size=(1000, 1000))
    return 2e9 / min(timed(lambda: factor @ factor) for _ in range(15))
