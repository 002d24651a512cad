"""How the time grows with the candidates for M, with N and with K."""

import json
import statistics
from functools import partial
from pathlib import Path

from timing import Array, Figures, Program, median_ratio, problem


def selection(program: Program, a09: Array | None) -> Figures:
    cases = {"A09": (a09, 4, 7)} if a09 is not None else {}
    cases |= {f"N = {size}": (problem(size, 8, 100), 8, 3) for size in (64, 128)}
    figures = {}
    for name, (matrices, chosen, repeats) in cases.items():
        config = program.config(matrices, "all")
        if program.run(config)["components"] != chosen:
            raise RuntimeError(f"{name}: M = {chosen} was not selected")
        every = partial(program.seconds, "run", config, "--threads", 2)
        alone = partial(every, "--components", chosen)
        figures[f"{name}: seconds for the chosen M"] = alone()
        figures[f"{name}: all M over the chosen M"] = median_ratio(every, alone, repeats)
    return figures


def hierarchy(program: Program, data: Path) -> Figures:
    words = ("fit", data.resolve() / "cpca/ratones.csv", "--analysis", "cpca", "--group", "LIN")
    plain = partial(program.seconds, *words, "--threads", 2, "--components", "all")
    levels = partial(program.seconds, *words, "--threads", 2, "--basis", "partial")
    by_evidence = partial(levels, "--selection", "evidence")
    return {
        "ratones: the hierarchy over all M of plain cpca": median_ratio(levels, plain, 3),
        "ratones: the hierarchy by evidence over that": median_ratio(by_evidence, plain, 3),
    }


def many_channels(program: Program, release: Program) -> Figures:
    """The release takes so long that it runs once, between two turns of ours."""
    config = program.config(problem(306, 8, 40, noise=0.05), 8)  # at 0.1, BIC selects M = 1
    if program.run(config, "--components", "all")["components"] != 8:
        raise RuntimeError("N = 306: M = 8 was not selected")
    words = ("run", config, "--threads", 2)

    def ours() -> tuple[float, float]:
        return program.seconds(*words), program.seconds(*words, "--components", "all")

    first, released, second = ours(), release.seconds(*words), ours()
    alone, every = map(statistics.mean, zip(first, second, strict=True))
    return {
        "N = 306: the release's seconds for M = 8": released,
        "N = 306: M = 8 over that": alone / released,
        "N = 306: all M over that": every / released,
    }


def many_matrices(program: Program) -> Figures:
    def seconds(count: int, *flags: str) -> float:
        config = program.config(problem(6, 3, count), "all")
        return program.seconds("run", config, "--threads", 2, *flags)

    figures = {"K = 10,000: seconds": seconds(10_000)}
    for words, flags in (("", ()), (", keeping B's draws alone", ("--keep-draws", "B"))):
        figures[f"K = 100,000 over K = 10,000{words}"] = median_ratio(
            partial(seconds, 100_000, *flags), partial(seconds, 10_000, *flags), 3
        )
    return figures


def many_groups(program: Program) -> Figures:
    """With a fixed number of draws, so that only the groups differ."""

    def seconds(count: int) -> float:
        data = {"simulate": {"size": 3, "count": count, "samples": 8}}
        config = {"analysis": "cpca", "data": data, "stop": {"draws": 256}}
        (program.folder / "groups.json").write_text(json.dumps(config))
        return program.seconds("run", "groups.json", "--threads", 2)

    ratio = median_ratio(partial(seconds, 20_000), partial(seconds, 5_000), 3)
    return {"cpca: 20,000 groups over 5,000": ratio}
