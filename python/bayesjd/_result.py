"""A fit's result, as arrays."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arviz import groups_of
from ._core import draw_axes, resample_names, result_format_version, settle_folder
from ._draws import Array, Draws, Numbers, axes_of, basis_of
from ._intervals import Draw, central_interval, check_level
from ._messages import warn
from ._pointwise import pointwise_log_likelihoods


@dataclass(frozen=True, eq=False)
class Estimate:
    """One array. `lower` and `upper` are the 5% and 95% quantiles of its posterior.

    The robust fields are what to report. They are None for an array that has none, and in results
    from before they existed.

    For a complex array, an sd is that of the complex deviation, and the ends of an interval bound
    the real and the imaginary part separately.
    """

    mode: Numbers
    mean: Numbers
    sd: Array
    lower: Numbers
    upper: Numbers
    robust_sd: Array | None = None
    robust_lower: Numbers | None = None
    robust_upper: Numbers | None = None


def _numbers(stored: Any) -> Numbers:
    if isinstance(stored, Mapping):
        return _numbers(stored["real"]) + 1j * _numbers(stored["imag"])
    return np.array(stored, dtype=float)


def _estimate(stored: Mapping[str, Any]) -> Estimate:
    names = [field.name for field in fields(Estimate) if field.name in stored]
    return Estimate(**{name: _numbers(stored[name]) for name in names})


def _arrays(lists: Mapping[str, Any]) -> dict[str, Array]:
    return {name: np.array(values, dtype=float) for name, values in lists.items()}


class _Section(dict[str, Any]):
    """A part of result.json, whose fields can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"{name!r} is none of {', '.join(self)}")
        value = self[name]
        return _Section(value) if isinstance(value, dict) else value


class Result:
    """The fields of result.json, and the selected model's draws as chain x draw x ... arrays.

    `resamples` has resample x ... arrays, and is empty if none were made.
    """

    # Each array that any model stores is such an attribute, and is None if this result lacks it.
    B: Estimate
    eigenvalues: Estimate
    noise_variance: Estimate | None
    remaining_variance: Estimate | None
    explained: Estimate | None
    filters: Estimate | None
    patterns: Estimate | None

    def __init__(
        self,
        document: dict[str, Any],
        draws: dict[str, Array],
        resamples: dict[str, Array] | None = None,
        fitted: dict[str, Array] | None = None,
    ) -> None:
        self.resamples: dict[str, Array] = resamples or {}
        self._fitted = fitted or {}  # the matrices, and the map from the rows of B to theirs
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
        vars(self).update(resamples={}, _fitted={})  # earlier releases pickled neither
        vars(self).update(state, draws=Draws(state["draws"], state["document"]))

    @property
    def warning_codes(self) -> list[str] | None:
        """A stable word for each of `warnings`. None in results from before there were any."""
        return self.document.get("warning_codes")

    @property
    def channels(self) -> list[str] | None:
        """The names of the channels or columns, if the data had any."""
        return self.document.get("channels")

    @property
    def basis(self) -> str:
        """The model that was fitted, as `model.basis` names it."""
        return basis_of(self.document)

    @property
    def field(self) -> str | None:
        """Whether complex matrices got a "complex" or a "real" B. None for real matrices."""
        return self.document.get("field")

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
        """For csp: the cross-validated `accuracy`, `chance`, `holding`, `variances` and so on."""
        return _Section(self.document["held_out"]) if "held_out" in self.document else None

    @property
    def effects(self) -> dict[str, _Section] | None:
        """For a study: each term's `ratio`, `lower`, `upper` and `p_value`, over the components."""
        if "effects" not in self.document:
            return None
        terms = self.document["effects"].items()
        return {term: _Section(_arrays(lists)) for term, lists in terms}

    @property
    def departure(self) -> dict[str, Array] | None:
        """For a study: how far each unit's own patterns lie from the shared ones, in degrees."""
        return _arrays(self.document["departure"]) if "departure" in self.document else None

    @property
    def log_powers(self) -> Array | None:
        """For a study: matrices x components, the natural logarithms of their power."""
        return np.array(self.document["log_powers"]) if "log_powers" in self.document else None

    @property
    def corrected_log_powers(self) -> Array | None:
        """The same, less what other sources leak in. The effects are estimated from these."""
        values = self.document.get("corrected_log_powers")
        return None if values is None else np.array(values)

    def __repr__(self) -> str:
        level = f"structure={self.structure!r}, " if self.structure else ""
        return (
            f"Result({level}components={self.components}, likelihood={self.likelihood!r}, "
            f"converged={self.converged}, warnings={self.warnings})"
        )

    def interval(
        self, function: Callable[[Draw], ArrayLike], level: float = 0.9
    ) -> tuple[Any, Any]:
        """The lower and upper end of the interval of any number or array that a fit implies.

        `function` gets one resample at a time, or one draw if there are no resamples. That has the
        result's arrays as attributes, as in ``lambda d: d.eigenvalues[0] / d.eigenvalues[1]``.
        """
        check_level(level)
        if self.resamples:
            places = np.ndindex(len(self.resamples["eigenvalues"]))
            return central_interval(function, self.resamples, places, "resamples", level)
        shape = self._draws_shape("; fit again with resamples=100, or without draws=0")
        if not (check := self.check) or check.fits is False or check.resamples > 0:
            warn(
                "This result holds no resamples, so the interval comes from the posterior's draws, "
                "and may be far too narrow. Fit again with resamples=100, if the data allows."
            )
        return central_interval(function, self.draws, np.ndindex(shape), "draws", level)

    def to_datatree(
        self, names: bool = False, *, robust: bool = False, log_likelihood: bool = True
    ) -> Any:
        """A DataTree with `posterior`, `sample_stats` and `log_likelihood`.

        `lp` is the whole log-likelihood. The last group has one for each matrix, with the matrix's
        own eigenvalues integrated out; ``log_likelihood=False`` saves its time. With `robust` there
        is only `posterior`, which holds the resamples as one chain.

        The axes `row` and `matrix` are numbered, and have their names beside them as `row_name` and
        `group`. With `names` those take the place of the numbers. ArviZ needs real numbers,
        so a complex array such as B becomes `B_real` and `B_imag`.
        """
        import xarray

        return xarray.DataTree.from_dict(self._groups(names, robust, log_likelihood))

    def to_arviz(
        self, names: bool = False, *, robust: bool = False, log_likelihood: bool = True
    ) -> Any:
        """The same groups for the installed ArviZ: InferenceData, or from 1.0 a DataTree."""
        import arviz

        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(**self._groups(names, robust, log_likelihood))
        return self.to_datatree(names, robust=robust, log_likelihood=log_likelihood)

    def _draws_shape(self, cure: str) -> tuple[int, ...]:
        if not any(model["draws_per_chain"] for model in self.models):
            raise ValueError("the result holds the mode alone" + cure)
        return self.draws["log_likelihood"].shape

    def _groups(self, names: bool, robust: bool, log_likelihood: bool) -> dict[str, Any]:
        if robust:
            if not self.resamples:
                raise ValueError("the result holds no resamples; fit again with resamples=100")
            chain = {name: values[None] for name, values in self.resamples.items()}
            return groups_of(self.document, chain, names)
        self._draws_shape(
            "; fit again without draws=0" + ", or use robust=True" * bool(self.resamples)
        )
        fitted = self._fitted if log_likelihood else {}
        pointwise = pointwise_log_likelihoods(self.document, self.draws, fitted)
        return groups_of(self.document, self.draws, names, pointwise)


def _arrays_in(folder: Path, names: Iterable[str]) -> dict[str, Array]:
    files = {name: folder / f"{name}.npy" for name in names}
    return {name: np.load(file) for name, file in files.items() if file.exists()}


def _resamples_in(folder: Path, document: Mapping[str, Any]) -> dict[str, Array]:
    """An earlier release that replaces a result leaves these files, but writes no codes."""
    if "warning_codes" not in document or not (folder / "eigenvalues.npy").exists():
        return {}
    count = document["check"]["resamples"]
    names = [name for name in resample_names if count and "robust_sd" in document.get(name, {})]
    arrays = {name: np.load(folder / f"{name}.npy") for name in names}
    for name, values in arrays.items():
        if values.shape != (count, *np.shape(document[name]["sd"])):
            raise ValueError(f"resamples/{name}.npy has the shape {values.shape}; fit again")
    return arrays


def load(folder: str | os.PathLike[str]) -> Result:
    """Reads a result folder. Raises ValueError if it is none, or is too new."""
    path = Path(folder) / "result.json"
    try:
        settle_folder(os.fsencode(folder))
        document = json.loads(path.read_text(encoding="utf-8"))
        if document["format_version"] > result_format_version:
            raise ValueError("its format is newer than this bayesjd reads; install a newer one")
        return Result(
            document,
            _arrays_in(path.parent / "draws", axes_of(document)),
            _resamples_in(path.parent / "resamples", document),
            _arrays_in(path.parent / "fitted", ["matrices", "axes"]),
        )
    except (OSError, EOFError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise ValueError(f"{path}: cannot be loaded as a bayesjd result ({error})") from error
