"""Checks the rules of docs/developing.md that the compiler cannot. Prints each fault."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Each may include only those before it.
LAYERS = (
    *("core", "samplers", "diagnostics", "signals", "io", "engine", "fit", "datasets"),
    *("analyses", "settings", "output", "jobs", "bench", "cli"),
)
TEST_FOLDERS = {*LAYERS, "python", "support", "fixtures", "fuzz"}
NOT_IN_ENGINE = r"wishart|gaussian|symmetric|rotation|paper|bingham|orthogonal|cpca|bss|csp|\bica\b"


def sources(root: Path) -> list[Path]:
    return [path for layer in LAYERS for path in sorted((root / layer).glob("*.[ch]pp"))]


def unit_includes(root: Path) -> dict[str, set[str]]:
    """A unit is x.hpp with x.cpp."""
    graph: dict[str, set[str]] = {}
    for path in sources(root):
        layer = path.parent.name
        found = re.findall(r'^#include "(?:bayesjd/(\w+)/)?(\w+)\.hpp"', path.read_text(), re.M)
        unit = f"{layer}/{path.stem}"
        others = {f"{folder or layer}/{name}" for folder, name in found} - {unit}
        graph.setdefault(unit, set()).update(others)
    return graph


def include_faults(root: Path) -> Iterator[str]:
    graph = unit_includes(root)
    for unit, others in graph.items():
        allowed = LAYERS[: LAYERS.index(unit.split("/")[0]) + 1]
        for other in sorted(others):
            if other.split("/")[0] not in allowed:
                yield f"{unit} includes {other}, of a later folder; move what it needs"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        circle = " -> ".join(reversed(error.args[1]))
        yield f"these include each other in a circle: {circle}; split off what they share"


def header_faults(root: Path) -> Iterator[str]:
    for path in sources(root):
        registered = re.search(r"^const \w+& \w+_(kind|analysis)\(\) \{", path.read_text(), re.M)
        if not (path.with_suffix(".hpp").exists() or registered or path.stem == "main"):
            yield f"{path.relative_to(root)} has no header; declare it in {path.stem}.hpp"


def engine_faults(root: Path) -> Iterator[str]:
    for path in sorted((root / "engine").glob("*.[ch]pp")):
        if named := re.search(NOT_IN_ENGINE, path.read_text(), re.IGNORECASE):
            yield f'engine/{path.name} names "{named.group()}"; ask the Model instead'


def test_faults(root: Path) -> Iterator[str]:
    for path in sorted((root / "tests").glob("**/*.[ch]pp")):
        if path.relative_to(root).parts[1] not in TEST_FOLDERS:
            yield f"{path.relative_to(root)} is not in the folder of the code that it tests"


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    checks = (include_faults, header_faults, engine_faults, test_faults)
    faults = [fault for check in checks for fault in check(root)]
    for fault in faults:
        print(f"error: {fault}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
