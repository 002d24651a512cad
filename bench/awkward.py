"""Whether the choice of M holds up on awkward data, and whether its support foretells a repeat."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from timing import Array, Figures, Program

CLOSE = 6  # in BIC
KINDS = ("artefact", "unequal noise", "heavy tails", "few matrices", "few samples")


@dataclass
class Problem:
    name: str
    matrices: Array
    flags: tuple[object, ...] = ()


def directions(random: np.random.Generator, size: int, count: int) -> Array:
    return np.linalg.qr(random.normal(size=(size, size)))[0][:, :count]


def artefact(random: np.random.Generator, size: int) -> Array:
    """Positive, of rank 1 to 3, and from 10 to 3,000 times as large as a usual eigenvalue."""
    axes = directions(random, size, int(random.integers(1, min(4, size))))
    strengths = 10 ** random.uniform(1, 3.5) * random.uniform(0.3, 1, axes.shape[1])
    return np.asarray((axes * strengths) @ axes.T)


def problem(number: int) -> Problem:
    """Every fourth is a set of covariances, as are all with few samples."""
    random = np.random.default_rng(number)
    kind = KINDS[number % 5]
    size = int(random.choice([3, 4, 5, 6, 8, 10, 12, 16]))
    count = int(random.integers(2, 6 if kind == "few matrices" else 31))
    components = int(random.integers(1, size + 1))
    basis = directions(random, size, components)
    eigenvalues = random.normal(size=(count, components))
    name = f"{number}: {kind}, N = {size}, M = {components}, K = {count}"
    flags: tuple[object, ...] = ()
    if kind == "few samples" or number % 4 == 0:
        samples = size + int(random.integers(1, 4)) if kind == "few samples" else 6 * size
        rows = random.normal(size=(count, samples, size))
        rows += rows @ (basis * np.expm1(eigenvalues / 2)[:, None]) @ basis.T
        if kind == "heavy tails":
            rows /= np.sqrt(random.chisquare(3, (count, samples, 1)))
        if kind == "unequal noise":
            rows += random.normal(size=rows.shape) * random.lognormal(0, 2, (count, 1, 1))
        matrices = np.array([np.cov(group.T) for group in rows])
        model = "nonorthogonal" if number % 3 == 0 else "orthogonal"
        name, flags = f"{name}, {model}", ("--sample-sizes", samples, "--basis", model)
    else:
        shape = (count, size, size)
        errors = (
            random.standard_t(2.5, shape) if kind == "heavy tails" else random.normal(size=shape)
        )
        if kind == "unequal noise":
            errors *= random.lognormal(0, 2, (count, 1, 1))
        if number % 3:
            errors = (errors + errors.transpose(0, 2, 1)) / 2
        matrices = (basis * eigenvalues[:, None]) @ basis.T + random.uniform(0.03, 0.3) * errors
    if kind == "artefact":
        for k in random.choice(count, 1 + (number % 7 == 0)):
            matrices[k] += artefact(random, size)
    return Problem(name, matrices, flags)


def least_bic(result: dict[str, Any]) -> float:
    return float(min(row["bic"] for row in result["models"]))


def chosen_bic(result: dict[str, Any]) -> float:
    return float(
        next(r["bic"] for r in result["models"] if r["components"] == result["components"])
    )


def faults(program: Program, case: Problem, *flags: object) -> list[str]:
    config = program.config(case.matrices, "all", data={"layout": "KNN"}, robust={"resamples": 0})
    try:
        usual, every, alone = (
            program.run(config, *case.flags, *way)
            for way in (flags, ("--draws", 256), ("--draws", 0))
        )
    except RuntimeError as error:
        print(f"{case.name}: {error}", file=sys.stderr)
        return ["an error"]
    found = {
        "a BIC over 6 from that of sampling every M": abs(chosen_bic(usual) - least_bic(every))
        > CLOSE,
        "a BIC over 6 from that of the mode alone": abs(chosen_bic(usual) - chosen_bic(alone))
        > CLOSE,
        "a row below the winner": any(least_bic(r) < chosen_bic(r) for r in (usual, every, alone)),
    }
    if any(found.values()):
        choices = [(r["components"], round(chosen_bic(r), 1)) for r in (usual, every, alone)]
        print(f"{case.name}: usual, every M and mode alone give {choices}", file=sys.stderr)
    return [name for name, happened in found.items() if happened]


def consistency(program: Program, count: int = 500) -> Figures:
    each = [faults(program, problem(number)) for number in range(count)]
    figures: Figures = {f"awkward problems of {count} with no fault": each.count([])}
    for name in sorted({name for names in each for name in names}):
        figures[f"awkward problems with {name}"] = sum(name in names for names in each)
    return figures


def heavy_tailed(design: int, sample: int) -> Problem:
    """One of many samples of a design, whose components fade from clear to hidden."""
    fixed, random = np.random.default_rng(design), np.random.default_rng([design, sample])
    size, count = int(fixed.choice([5, 8, 12])), int(fixed.choice([20, 50, 100]))
    basis = directions(fixed, size, int(fixed.integers(1, size)))
    strengths = np.geomspace(2, fixed.uniform(0.2, 1), basis.shape[1])
    eigenvalues = strengths * random.normal(size=(count, len(strengths)))
    if design % 2:
        errors = 0.1 * random.standard_t(3, (count, size, size))
        return Problem("matrices", (basis * eigenvalues[:, None]) @ basis.T + errors)
    rows = random.normal(size=(count, 60, size))
    rows += rows @ (basis * np.expm1(eigenvalues / 2)[:, None]) @ basis.T
    rows /= np.sqrt(random.chisquare(4, (count, 60, 1)))
    return Problem("covariances", np.array([np.cov(g.T) for g in rows]), ("--sample-sizes", 60))


def heavy_tailed_rows(design: int, sample: int) -> Problem:
    """Three groups for cpca. Each row begins with the number of its group."""
    fixed, random = np.random.default_rng(design), np.random.default_rng([design, sample])
    size, count = int(fixed.choice([4, 6, 10])), int(fixed.choice([50, 200, 800]))
    spreads = np.ones((3, 1, size))
    strong = int(fixed.integers(1, size - 1))
    spreads[..., :strong] = np.geomspace(4, fixed.uniform(1.2, 2), strong)
    rows = random.normal(size=(3, count, size)) * spreads @ directions(fixed, size, size)
    rows /= np.sqrt(random.chisquare(5, (3, count, 1)))
    table = np.column_stack([np.repeat([1, 2, 3], count), np.concatenate(rows)])
    return Problem("rows", table, ("--analysis", "cpca", "--group", 1))


def repeats(program: Program, designs: int = 180, samples: int = 8) -> Figures:
    """How often the choice in one sample of a design is also that in another."""
    again: dict[str, list[float]] = {}
    for design in range(designs):
        cases = [
            (heavy_tailed if design % 3 else heavy_tailed_rows)(design, n) for n in range(samples)
        ]
        chosen = []
        for case in cases:
            result = program.run(program.config(case.matrices, "all"), *case.flags, "--draws", 0)
            row = next(r for r in result["models"] if r["components"] == result["components"])
            chosen.append((row["components"], row["support"]))
        for components, support in chosen:
            share = (sum(other == components for other, _ in chosen) - 1) / (samples - 1)
            band = "0.95 or more" if support >= 0.95 else "under 0.95"
            again.setdefault(f"{cases[0].name}, support {band}", []).append(share)
    return {
        f"heavy tails, {name}: share that repeats, of {len(shares)}": float(np.mean(shares))
        for name, shares in sorted(again.items())
    }
