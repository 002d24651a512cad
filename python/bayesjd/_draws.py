"""A result's draws, and those of its filters and patterns, which follow from B's."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import draw_axes

Array = NDArray[np.float64]
Numbers = NDArray[Any]  # real or complex

# The axes of the draws that an analysis derives from B.
_MAPPED_AXES = {"filters": ["component", "channel"], "patterns": ["channel", "component"]}


def basis_of(document: Mapping[str, Any]) -> str:
    """A result from before there were several models has the default one."""
    return str(document.get("basis", next(iter(draw_axes))))


def axes_of(document: Mapping[str, Any]) -> dict[str, list[str]]:
    """The axes, after those of the chain and the draw, of every draw that the result may have."""
    return draw_axes[basis_of(document)] | _MAPPED_AXES


def is_whitened(document: Mapping[str, Any]) -> bool:
    """Whether B lies in whitened coordinates, and not in the channels."""
    return "patterns" in document and "filters" not in draw_axes[basis_of(document)]


def _whitening(document: Mapping[str, Any]) -> tuple[Array, Array]:
    """Forward and backward. It is stored only where B is not square."""
    if stored := document.get("whitening"):
        return np.array(stored["forward"]), np.array(stored["backward"])
    basis = np.array(document["B"]["mode"])
    return basis @ document["filters"]["mode"], document["patterns"]["mode"] @ basis.T


class Draws(dict[str, Array]):
    """The mapped draws would triple the memory, so each is made when it is first read."""

    def __init__(self, stored: Mapping[str, Array], document: Mapping[str, Any]) -> None:
        super().__init__(stored)
        self._stored_names = list(stored)
        self._due: dict[str, Callable[[], Array]] = {}
        if "patterns" not in document or "B" not in stored:
            return
        basis = stored["B"]
        if not is_whitened(document):
            self["patterns"] = basis
        elif "whitening" in document or basis.shape[2] == basis.shape[3]:
            self._due = {
                "filters": lambda: basis.swapaxes(2, 3) @ _whitening(document)[0],
                "patterns": lambda: _whitening(document)[1] @ basis,
            }
            self.update(dict.fromkeys(self._due, np.empty(0)))

    def __getitem__(self, name: str) -> Array:
        if name in self._due:
            self[name] = self._due[name]()
        return super().__getitem__(name)

    def __setitem__(self, name: str, values: Array) -> None:
        super().__setitem__(name, values)
        self._due.pop(name, None)

    def __iter__(self) -> Iterator[str]:
        """With this, `dict(draws)` and `**draws` go through `__getitem__`."""
        return super().__iter__()

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def stored(self) -> dict[str, Array]:
        return {name: self[name] for name in self._stored_names if name in self}

    get = Mapping.get  # type: ignore[assignment]
    items = Mapping.items  # type: ignore[assignment]
    values = Mapping.values  # type: ignore[assignment]
