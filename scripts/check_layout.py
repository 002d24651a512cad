"""Checks the rules of docs/developing.md that the compiler cannot. Prints each fault."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Each may include only those before it.
LAYERS = (
    *("core", "diagnostics", "engine", "data", "samplers", "analyses/fit", "analyses"),
    *("app/settings", "app/output", "app/jobs", "bench", "app/cli"),
)
NOT_IN_ENGINE = r"wishart|gaussian|symmetric|rotation|paper|bingham|orthogonal|cpca|bss|csp|\bica\b"
SYSTEM = "core/platform/system"
ONE_SYSTEM_ONLY = r"__APPLE__|__linux__|malloc\.h|\b(fsync|sync_file_range|(posix_)?fallocate)\("
REGISTRY = "samplers/registry"
COMMON = "samplers/common/"
NAMED = r'(?:\.name|\w_name) = "(\w+)"'

# These spell a model's name or field because a released interface or format does.
RELEASED_NAMES = {
    "samplers/options": "the default of Options::model.basis",
    "engine/storage/checkpoint_format": "the arrays of a version 1 checkpoint",
    "data/signals/simulate": "a setting of the simulation",
    "app/output/result_json": "the true noise of simulated data",
    "python/bayesjd/_ajd": "the values of ajd's argument `basis`",
    "python/bayesjd/_sobi": "the values of SOBI's argument `basis`",
    "python/bayesjd/_common_pca": "the values of CommonPCA's argument `basis`",
}

Sources = dict[str, str]  # the text of each unit, which is x.hpp with x.cpp


def read_units(root: Path) -> Sources:
    units: Sources = {}
    folders = {layer.split("/")[0] for layer in LAYERS} | {"python"}
    paths = [path for folder in folders for path in (root / folder).rglob("*.[ch]pp")]
    for path in sorted([*paths, *root.glob("python/bayesjd/**/*.py")]):
        unit = path.relative_to(root).with_suffix("").as_posix()
        units[unit] = units.get(unit, "") + path.read_text()
    return units


def includes(unit: str, text: str) -> set[str]:
    found = re.findall(r'^#include "(bayesjd/)?([\w/]+)\.hpp"', text, re.M)
    return {name if whole else f"{Path(unit).parent}/{name}" for whole, name in found} - {unit}


def rank(unit: str) -> int:
    places = (n for n, layer in enumerate(LAYERS) if unit.startswith(f"{layer}/"))
    return next(places, len(LAYERS))


def include_faults(units: Sources) -> Iterator[str]:
    graph = {unit: includes(unit, text) for unit, text in units.items()}
    for unit, others in graph.items():
        for other in sorted(others):
            if rank(other) > rank(unit):
                yield f"{unit} includes {other}, of a later folder; move what it needs"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        circle = " -> ".join(reversed(error.args[1]))
        yield f"these include each other in a circle: {circle}; split off what they share"


def model_faults(units: Sources) -> Iterator[str]:
    """A model is a folder with a kind.cpp. Only the registry and the analyses may name one."""
    for folder in (unit.removesuffix("kind") for unit in units if unit.endswith("/kind")):
        own = "".join(text for unit, text in units.items() if unit.startswith(folder))
        # Models that share a name get it from the registry.
        words = re.findall(NAMED, own) or re.findall(NAMED, units[REGISTRY])
        naming = re.compile(rf'"({"|".join(words)})"|\b({"|".join(words)})_kind\b|bayesjd/{folder}')
        for unit, text in units.items():
            if unit.startswith((folder, REGISTRY, "analyses/")) or unit in RELEASED_NAMES:
                continue
            if named := naming.search(text):
                yield f"{unit} names {named.group()}, of {folder}; ask the registry or the schema"
    common = "".join(text for unit, text in units.items() if unit.startswith(COMMON))
    for word in re.findall(NAMED, common):
        for unit, text in units.items():
            is_free = unit.startswith(("samplers/", "analyses/")) or unit in RELEASED_NAMES
            if f'"{word}"' in text and not is_free:
                yield f'{unit} names "{word}", of {COMMON}; ask the schema'
    for unit, text in units.items():
        if unit.startswith("engine/") and (named := re.search(NOT_IN_ENGINE, text, re.IGNORECASE)):
            yield f'{unit} names "{named.group()}"; ask the Model instead'


def portability_faults(units: Sources) -> Iterator[str]:
    """What most often breaks the builds of scripts/test-platforms, which are too slow for CI."""
    for unit, text in units.items():
        if unit != SYSTEM and (named := re.search(ONE_SYSTEM_ONLY, text)):
            yield f"{unit} has {named.group()}, which differs between systems; go through {SYSTEM}"
        if named := re.search(r"Eigen::(all|last)\b", text):
            yield f"{unit} has {named.group()}, which Eigen 5 lacks; use Eigen::indexing"


def file_faults(root: Path, units: Sources) -> Iterator[str]:
    for unit, text in units.items():
        is_entry = re.search(r"^(const \w+& \w+_(kind|analysis)|int main|NB_MODULE)\(", text, re.M)
        if (root / f"{unit}.cpp").exists() and not ((root / f"{unit}.hpp").exists() or is_entry):
            yield f"{unit}.cpp has no header; declare it in {unit}.hpp"
    for path in sorted((root / "tests").rglob("*_test.cpp")):
        tested = path.parent.relative_to(root / "tests")
        if not any(Path(unit).parent == tested for unit in units):
            yield f"{path.relative_to(root)} is not in the folder of the code that it tests"


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    units = read_units(root)
    faults = [*include_faults(units), *model_faults(units), *file_faults(root, units)]
    faults += portability_faults(units)
    for fault in faults:
        print(f"error: {fault}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
