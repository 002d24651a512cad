"""The mode of csp, with no more work in the engine than the arguments need."""

from __future__ import annotations

from typing import Any

from . import _core
from ._config import Document, as_json, changed
from ._draws import Array
from ._engine import Modes, find_modes
from ._source import Source
from ._trials import Trials


def for_one_mode(document: Document, classes: int) -> Document:
    """Two classes have one mode, so one start finds it."""
    is_plain_pair = classes == 2 and not document.get("model")
    return changed(document, sampler={"chains": 1} if is_plain_pair else {})


def _has_only_plain_keys(document: Document) -> bool:
    """Any other key may move the mode, or be refused by a fit."""
    keys = {key for part in document.values() if isinstance(part, dict) for key in part}
    sections = {"analysis", "sampler", "data", "csp"}
    return set(document) == sections and keys <= {"seed", "layout", "shrinkage"}


def csp_modes(
    trials: Trials,
    means: Array,
    description: dict[str, Any],
    document: Document,
    *,
    threads: int,
    holds_out: bool,
) -> Modes:
    """Unless trials are to be held out or grouped, the classes' means and sizes are enough."""
    if "design" in description:
        source = Source(trials.covariances, description)
        return find_modes(source, for_one_mode(document, len(means)), threads)
    sizes = document["data"].get("sample_sizes")
    shows_scatter = all(len(members) > 1 for members in trials.labels.members())
    if shows_scatter and not (sizes or holds_out or document.get("model")):
        config = as_json({section: document[section] for section in ("sampler", "csp")})
        sizes, notes, arrays = _core.csp_classes(config, trials.covariances, as_json(description))
        if arrays and _has_only_plain_keys(document):
            return Modes(warnings=notes, codes=["input"] * len(notes), **arrays)
    source = Source(trials.covariances, description)
    if sizes and not holds_out:
        source = Source(means, description | trials.labels.one_of_each().description())
        document = changed(document, data={"sample_sizes": sizes})
    return find_modes(source, for_one_mode(document, len(means)), threads)
