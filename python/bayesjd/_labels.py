"""An estimator's `y`, as the engine takes it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Labels:
    classes: NDArray[Any]
    names: list[str]  # of the classes
    codes: Indices  # each label's place among them

    @classmethod
    def of(cls, y: Any, names: list[str] | None = None) -> Labels:
        """`names` has one for each label. By default a class is named as it prints."""
        classes, firsts, codes = np.unique(y, return_index=True, return_inverse=True)
        chosen = [names[n] for n in firsts] if names else [str(one) for one in classes.tolist()]
        return cls(classes, chosen, codes)

    def members(self) -> list[Indices]:
        return [np.flatnonzero(self.codes == code) for code in range(len(self.names))]

    def one_of_each(self) -> Labels:
        return replace(self, codes=np.arange(len(self.names)))

    def only(self, wanted: Any) -> tuple[Labels, NDArray[np.bool_]]:
        """Those classes, and which labels are kept. The first release named them by their codes."""
        wanted = wanted if isinstance(wanted, list) else [wanted]
        for known in (self.classes.tolist(), self.names, list(range(len(self.names)))):
            if set(wanted) <= set(known):
                places = list(dict.fromkeys(known.index(one) for one in wanted))
                kept = np.isin(self.codes, places)
                codes = np.array([places.index(code) for code in self.codes[kept]])
                return Labels(self.classes[places], [self.names[n] for n in places], codes), kept
        raise ValueError(f"classes is {wanted}; choose from {self.names}")

    def description(self) -> dict[str, Any]:
        """By code, so that the engine keeps the order of the classes."""
        return {"labels": [str(code) for code in self.codes.tolist()], "groups": self.names}
