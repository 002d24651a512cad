"""Keywords to a config."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._messages import WrongKeyword, suggestion

Document = dict[str, Any]

_SECTIONS = {
    "model": (
        "components",
        "basis",
        "field",
        "likelihood",
        "noise",
        "whiten",
        "selection",
        "prior",
    ),
    "sampler": ("kernel", "bingham", "chains", "seed", "warmup"),
    "stop": ("rhat", "ess", "max_draws", "draws", "statistic"),
    "data": (
        *("layout", "variable", "group", "columns", "missing", "bad", "rate", "sample_sizes"),
        *("header", "decimal", "transpose", "labels_variable", "missing_values", "channels"),
    ),
    "design": ("unit", "effects"),
    "robust": ("resamples",),
    "bss": ("lags",),
    "ica": ("bands", "blocks"),
    "csp": ("classes", "band", "window", "shrinkage", "band_power"),
}
_SECTION_OF = {name: section for section, names in _SECTIONS.items() for name in names}
_OUTER_KEYS = {key.partition(".")[0] for key in _core.config_keys}
_ARGUMENTS_OF_FIT = {"labels", "design", "config", "threads", "out", "force", "progress"}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"{value!r} cannot be a config value")


def as_json(document: Mapping[str, Any]) -> str:
    return json.dumps(document, default=_plain)


def config_for_engine(document: Document) -> str:
    """In a path, Python keeps a byte that is not UTF-8 as a lone surrogate, which JSON lacks."""

    def stored(name: Any) -> Any:
        if isinstance(name, list):
            return [stored(one) for one in name]
        if not isinstance(name, str):
            return name
        return re.sub("[\udc80-\udcff]", lambda byte: f"\0{ord(byte[0]) & 0xFF:x}", name)

    keys = document.get("data", {})
    files = {
        key: stored(keys[key]) for key in ("path", "labels", "design", "channels") if key in keys
    }
    return as_json(changed(document, data=files) if files else document)


def _refuse_keyword(name: str) -> None:
    if name in _ARGUMENTS_OF_FIT:
        raise WrongKeyword(f"{name!r} is no option; an estimator takes n_jobs, and its fit takes y")
    for key in _core.config_keys:
        if key.endswith(f".{name}"):
            raise WrongKeyword(f"{name!r} is no keyword; give the key {key} in config=")
    known = {*_SECTION_OF, *_ARGUMENTS_OF_FIT, "analysis", "compare", "memory_mib", "keep_draws"}
    raise WrongKeyword(f"{name!r} is no keyword; {suggestion(name, known)}")


def _refuse_number(word: str) -> None:
    raise ValueError(f"an option holds {word}; use finite numbers, or None for a band's open edge")


def make_document(config: Mapping[str, Any] | None, options: Mapping[str, Any]) -> Document:
    """A config of plain values that shares nothing with the caller's. None leaves a key alone."""
    document: Document = json.loads(as_json(config or {}), parse_constant=_refuse_number)
    analysis = str(options.get("analysis") or document.get("analysis")).lower()
    for name, value in json.loads(as_json(options), parse_constant=_refuse_number).items():
        if value is None:
            continue
        section = (
            "data"
            if name == "band" and analysis in ("bss", "ica", "study")
            else _SECTION_OF.get(name)
        )
        if section is None and name not in _OUTER_KEYS - _ARGUMENTS_OF_FIT:
            _refuse_keyword(name)
        (document.setdefault(section, {}) if section else document)[name] = value
    return document


def changed(document: Document, **sections: Mapping[str, Any]) -> Document:
    """A copy, with those keys of those sections."""
    return document | {name: {**document.get(name, {}), **keys} for name, keys in sections.items()}
