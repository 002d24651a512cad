"""A design, from any kind of table, as the engine takes it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._config import Document
from ._source import is_frame


def _columns_of(table: Any) -> list[tuple[Any, Any]]:
    if is_frame(table):
        index_names = getattr(getattr(table, "index", None), "names", ())
        if any(name is not None and name not in table.columns for name in index_names):
            table = table.reset_index()
        has_places = hasattr(table, "iloc")
        return [
            (name, table.iloc[:, n] if has_places else table[:, n])
            for n, name in enumerate(table.columns)
        ]
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [(name, table[name]) for name in table.dtype.names]
    if isinstance(table, Mapping):
        return list(table.items())
    if isinstance(table, Sequence) and table and all(isinstance(row, Mapping) for row in table):
        names = dict.fromkeys(name for row in table for name in row)
        return [(name, [row.get(name) for row in table]) for name in names]
    raise ValueError(
        f"design: is a {type(table).__name__} without named columns; give a DataFrame, a dict of "
        "columns, a list of dicts, or the path of a table"
    )


def _cells(name: Any, column: Any) -> list[str]:
    """A value that is missing becomes an empty cell."""
    values = np.asarray(column, dtype=object)
    if values.ndim != 1:
        raise ValueError(f"design: the column {name!r} is no list of values; give one for each row")
    words = (os.fsdecode(one) if isinstance(one, bytes) else str(one) for one in values)
    return [
        "" if value is None or word in ("<NA>", "NaT") else word
        for value, word in zip(values, words, strict=True)
    ]


def described_design(table: Any) -> list[dict[str, Any]]:
    """A categorical column of pandas also gives the order of its levels."""
    columns: list[dict[str, Any]] = []
    for name, column in _columns_of(table):
        columns.append({"name": str(name), "cells": _cells(name, column)})
        if (levels := getattr(getattr(column, "dtype", None), "categories", None)) is not None:
            columns[-1]["levels"] = _cells(name, list(levels))
    lengths = {column["name"]: len(column["cells"]) for column in columns}
    if len(set(lengths.values())) != 1 or 0 in lengths.values():
        raise ValueError(f"design: its columns have the lengths {lengths}; give each one a row")
    return columns


def take_design(design: Any, document: Document) -> dict[str, Any]:
    """A path goes into the config. A table is returned, as a part of the data's description."""
    if isinstance(design, str | os.PathLike):
        document.setdefault("data", {})["design"] = os.fsdecode(design)
        return {}
    return {} if design is None else {"design": described_design(design)}
