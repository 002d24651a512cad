"""A fit's result, as arrays."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from ._arviz import groups_of
from ._core import draw_axes, result_format_version, settle_folder
from ._draws import Array, Draws, axes_of, basis_of


@dataclass(frozen=True, eq=False)
class Estimate:
    """One array. `lower` and `upper` are the 5% and 95% quantiles of its posterior.

    The robust fields are what to report. They are None for an array that has none, and in results
    from before they existed.
    """

    mode: Array
    mean: Array
    sd: Array
    lower: Array
    upper: Array
    robust_sd: Array | None = None
    robust_lower: Array | None = None
    robust_upper: Array | None = None


def _estimate(stored: Mapping[str, Any]) -> Estimate:
    names = [field.name for field in fields(Estimate) if field.name in stored]
    return Estimate(**{name: np.array(stored[name], dtype=float) for name in names})


class _Section(dict[str, Any]):
    """A part of result.json, whose fields can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"{name!r} is none of {', '.join(self)}")
        return self[name]


class Result:
    """The fields of result.json, and the selected model's draws as chain x draw x ... arrays."""

    # Each array that any model stores is such an attribute, and is None if this result lacks it.
    B: Estimate
    eigenvalues: Estimate
    noise_variance: Estimate | None
    remaining_variance: Estimate | None
    explained: Estimate | None
    filters: Estimate | None
    patterns: Estimate | None

    def __init__(self, document: dict[str, Any], draws: dict[str, Array]) -> None:
        self.document = document
        self.draws: dict[str, Array] = Draws(draws, document)
        self.components: int = document["components"]
        self.likelihood: str = document["likelihood"]
        self.converged: bool = document["converged"]
        self.warnings: list[str] = document["warnings"]
        self.models: list[dict[str, Any]] = document["models"]
        self.rank: int | None = document.get("rank")
        self.groups: list[str] | None = document.get("groups")
        arrays = {name for model in draw_axes.values() for name in model} - {"log_likelihood"}
        for name in sorted(arrays | {"explained", "filters", "patterns"}):
            setattr(self, name, _estimate(document[name]) if name in document else None)

    def __getstate__(self) -> dict[str, Any]:
        draws = self.draws
        return vars(self) | {"draws": draws.stored() if isinstance(draws, Draws) else draws}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, draws=Draws(state["draws"], state["document"]))

    @property
    def channels(self) -> list[str] | None:
        """The names of the channels or columns, if the data had any."""
        return self.document.get("channels")

    @property
    def basis(self) -> str:
        """The model that was fitted, as `model.basis` names it."""
        return basis_of(self.document)

    @property
    def structure(self) -> str | None:
        """The selected level of Flury's hierarchy, such as "proportional". None in other models."""
        return self.document.get("structure")

    @property
    def check(self) -> _Section | None:
        """Whether the model fits: `fits`, `verdict`, `sd_ratio` and so on. None in old results."""
        return _Section(self.document["check"]) if "check" in self.document else None

    @property
    def held_out(self) -> _Section | None:
        """For csp: the cross-validated `accuracy`, `chance`, `components` and `holding`."""
        return _Section(self.document["held_out"]) if "held_out" in self.document else None

    def __repr__(self) -> str:
        level = f"structure={self.structure!r}, " if self.structure else ""
        return (
            f"Result({level}components={self.components}, likelihood={self.likelihood!r}, "
            f"converged={self.converged}, warnings={self.warnings})"
        )

    def to_datatree(self, names: bool = False) -> Any:
        """A DataTree with `posterior` and `sample_stats`, whose `lp` is the log-likelihood.

        The axes `row` and `matrix` are numbered, and have their names beside them as `row_name` and
        `group`. With `names` those take the place of the numbers.
        """
        import xarray

        return xarray.DataTree.from_dict(groups_of(self.document, self.draws, names))

    def to_arviz(self, names: bool = False) -> Any:
        """The same groups for the installed ArviZ: InferenceData, or from 1.0 a DataTree."""
        import arviz

        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(**groups_of(self.document, self.draws, names))
        return self.to_datatree(names)


def load(folder: str | os.PathLike[str]) -> Result:
    """Reads a result folder. Raises ValueError if it is none, or is too new."""
    path = Path(folder) / "result.json"
    try:
        settle_folder(os.fsencode(folder))
        document = json.loads(path.read_text(encoding="utf-8"))
        if document["format_version"] > result_format_version:
            raise ValueError("its format is newer than this bayesjd reads; install a newer one")
        files = {name: path.parent / "draws" / f"{name}.npy" for name in axes_of(document)}
        return Result(
            document, {name: np.load(file) for name, file in files.items() if file.exists()}
        )
    except (OSError, EOFError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise ValueError(f"{path}: cannot be loaded as a bayesjd result ({error})") from error
