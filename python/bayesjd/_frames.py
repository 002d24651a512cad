"""A DataFrame as the engine takes a table in a file."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._config import Document
from ._draws import Array
from ._messages import warn
from ._source import Source, as_array, as_labels, column_index, column_names, is_frame


def _column(frame: Any, index: int) -> Any:
    return frame.iloc[:, index] if hasattr(frame, "iloc") else frame[:, index]


def _numbers(column: Any) -> Array | None:
    """The column as numbers, or None if it holds text or times."""
    values = np.asarray(column)
    if values.dtype.kind in "mM":
        return None
    if values.dtype == object and hasattr(column, "isna"):
        values = np.where(column.isna(), np.nan, values)
    if values.dtype.kind == "c":
        return as_array(values)
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError):
        return None


def _check_is_text(column: Any, name: object) -> None:
    """Refuses a column of numbers with a mistyped cell, which would else be left out as text."""
    cells = np.asarray(column)
    if cells.dtype.kind in "mM":
        return
    numbers = [_numbers(cells[row : row + 1]) for row in range(len(cells))]
    words = [row for row, number in enumerate(numbers) if number is None]
    if 0 < len(words) < sum(number is not None and not np.isnan(number[0]) for number in numbers):
        row = words[0]
        raise ValueError(
            f"data: row {row + 1} of column {name!r} is {cells[row]!r}, which is not a number; "
            "correct the value"
        )


def _rows_by_name(frame: Any) -> list[int]:
    """If the rows have the columns' names, the row of each column; otherwise an empty list."""
    names, index = column_names(frame), getattr(frame, "index", ())
    rows = [str(name) for name in index] if len(index) == len(names) else []
    is_matrix = sorted(rows) == sorted(names) == sorted(set(names))
    return [rows.index(name) for name in names] if is_matrix else []


def are_frames(data: object) -> bool:
    return isinstance(data, list | tuple) and len(data) > 0 and all(map(is_frame, data))


def stack_source(frames: Any) -> Source:
    """Stacks the frames, with their columns, and any named rows, in the order of the first."""
    wanted = column_names(frames[0])
    stack = []
    for number, frame in enumerate(frames, 1):
        values, names = as_array(frame), column_names(frame)
        values = values[_rows_by_name(frame) or slice(None)]
        if len(set(names)) < len(names) or len(set(wanted)) < len(wanted):
            names = wanted = []
        if set(names) & set(wanted):
            if set(names) != set(wanted):
                raise ValueError(
                    f"data: frame {number} has the columns {names}, and the first has {wanted}; "
                    "give every frame the same names, in any order"
                )
            order = [names.index(name) for name in wanted]
            values = values[np.ix_(order, order)] if len(values) == len(order) else values[:, order]
        elif names and wanted:
            warn(f"Frame {number} has other names than the first, and was matched by its order.")
        stack.append(values)
    array = as_array(stack)
    return Source(array, {"channels": wanted} if array.shape[1] == array.shape[2] else {})


def frame_source(frame: Any, document: Document, has_labels: bool) -> Source:
    """Takes data.group and data.columns out of the document, and acts on them."""
    keys = document.get("data", {})
    if (unit := document.get("design", {}).get("unit")) in column_names(frame):
        frame = frame[[name for name in frame.columns if str(name) != unit]]  # no measurement
    names, count = column_names(frame), len(frame.columns)
    if rows := _rows_by_name(frame):
        frame = frame.iloc[rows]
    values = [_numbers(_column(frame, index)) for index in range(count)]
    text = [index for index in range(count) if values[index] is None]
    if not text and not (names and "group" in keys):
        return Source(
            as_array(np.array(values).T), {} if keys.get("transpose") else {"channels": names}
        )

    description: dict[str, Any] = {}
    group = None
    if "group" in keys:
        group = column_index(keys.pop("group"), names, count, "group")
    elif str(document.get("analysis")).lower() in ("cpca", "csp") and not has_labels:
        words = [index for index in text if np.asarray(_column(frame, index)).dtype.kind != "M"]
        if len(text) > 1 and len(words) != 1:
            raise ValueError(
                f"data: has {len(text)} columns of text, so it is unclear which holds the group; "
                "name it in group="
            )
        group = (words or text)[0]
    kept = [index for index in range(count) if index != group]
    if "columns" in keys:
        kept = [
            column_index(one, names, count, "columns")
            for one in np.atleast_1d(np.array(keys.pop("columns"), dtype=object))
        ]
    if group in kept:
        raise ValueError(
            f"the column {frame.columns[group]!r} holds the group; take it out of columns"
        )
    for index in sorted(set(kept) & set(text)):
        _check_is_text(_column(frame, index), frame.columns[index])
        warn(f"Left out the column {frame.columns[index]!r}, which holds no numbers.")
    kept = [index for index in kept if index not in text]
    if not kept:
        raise ValueError("data: has no column of measurements; check the frame and columns=")
    table = np.array([values[index] for index in kept]).T
    if group is not None:
        labels = np.array(as_labels(_column(frame, group)))
        if keys.get("missing") == "drop":
            table[np.isin(labels, ("", "nan", "None"))] = np.nan
            labels = np.where(np.isnan(table).any(axis=1), "dropped", labels)
        description["labels"] = labels.tolist()
    if names and not keys.get("transpose"):
        description["channels"] = [names[index] for index in kept]
    return Source(as_array(table), description)
