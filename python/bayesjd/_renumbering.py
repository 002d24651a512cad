"""The engine's warnings, with the components numbered as in an estimator's plots."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from ._engine import Modes

_RUN = r"\d+\b(?! more)(?: to \d+)?"
_COMPONENTS = re.compile(rf"components? ({_RUN}(?:(?:, | and ){_RUN})*)( and \d+ more)?")
_BY_INDEX = " (Components are numbered by their index, as in the plots and arrays.)"


def _named(indices: list[int]) -> str:
    *first, last = map(str, sorted(indices))
    return f"components {', '.join(first)} and {last}" if first else f"component {last}"


def _renumbered(message: str, index_of: Mapping[int, int]) -> tuple[str, bool]:
    """Also says whether the message is about a kept component."""
    any_kept = False

    def replacement(match: re.Match[str]) -> str:
        nonlocal any_kept
        runs = re.findall(r"(\d+)(?: to (\d+))?", match[1])
        numbers = [n for first, last in runs for n in range(int(first), int(last or first) + 1)]
        kept = [index_of[number] for number in numbers if number in index_of]
        any_kept |= bool(kept or match[2])
        if not kept:
            return "some components" if match[2] else "a component that was not kept"
        return _named(kept) + (", among others" if match[2] else "")

    return _COMPONENTS.sub(replacement, message), any_kept


def estimator_warnings(modes: Modes, index_of: Mapping[int, int]) -> Iterator[tuple[str, str]]:
    """Yields codes and messages. `index_of` takes the engine's number of each kept component."""
    for code, message in zip(modes.codes, modes.warnings, strict=True):
        if code in ("outlier", "unsettled", "rival_modes"):
            renumbered, any_kept = _renumbered(message, index_of)
            if any_kept or code == "outlier":
                yield code, renumbered + _BY_INDEX * any_kept
        elif code not in ("inseparable", "undetermined"):
            yield code, message
    unknown = {*modes.undetermined, *(number for group in modes.inseparable for number in group)}
    if kept := [index_of[number] for number in unknown if number in index_of]:
        yield (
            "undetermined",
            f"The data does not determine {_named(kept)} well, so do not interpret "
            f"{'them' if len(kept) > 1 else 'it'} alone. More data would help.{_BY_INDEX}",
        )
