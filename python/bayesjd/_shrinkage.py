"""MNE's `reg` and `rank`, applied to each trial so that resampling sees them too."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._draws import Array
from ._messages import check_choice
from ._trials import Rounding

_METHODS = (None, "empirical", "ledoit_wolf", "oas", "shrunk", "shrinkage", "diagonal_fixed")
_ESTIMATED = ("ledoit_wolf", "oas", "shrunk")


@dataclass(frozen=True)
class Block:
    """The channels of one type, and orthonormal axes of the subspace that is kept of them."""

    kind: str
    channels: NDArray[np.intp]
    axes: Array


@dataclass(frozen=True)
class Shrinkage:
    reg: Any
    parameters: Mapping[str, Any]

    @classmethod
    def checked(cls, reg: Any, parameters: Mapping[str, Any] | None) -> Shrinkage:
        if isinstance(reg, Real):
            if not 0 <= float(reg) <= 1:
                raise ValueError(f"reg is {reg}; use a shrinkage from 0 to 1")
            if parameters:
                raise ValueError(
                    "cov_method_params is for a method; leave it out, or name one in reg"
                )
            return cls(float(reg), {})
        check_choice("reg", reg, _METHODS)
        for method in parameters or {}:
            check_choice("a key of cov_method_params", method, _METHODS[1:])
        own = (parameters or {}).get(reg, {})
        if reg == "shrinkage":
            return cls.checked(own.get("shrinkage", 0.1), None)
        return cls(0.0 if reg in (None, "empirical") else reg, own)

    @property
    def is_estimated(self) -> bool:
        return self.reg in _ESTIMATED

    def weights(self, block: Block, epochs: Array | None) -> tuple[float, float]:
        """The weights of the covariance and of the identity, scaled to the same trace."""
        if self.reg == "diagonal_fixed":
            return 1.0, self.parameters.get(block.kind, 0.1)
        amount = self.reg
        if self.is_estimated:
            assert epochs is not None
            samples = np.hstack(list(block.axes.T @ epochs[:, block.channels])).T
            amount = self._estimate(samples / (np.abs(samples).max() or 1))
        return 1 - amount, amount

    def _estimate(self, samples: Array) -> float:
        from sklearn import covariance, model_selection

        if self.reg == "ledoit_wolf":
            return float(covariance.ledoit_wolf_shrinkage(samples, assume_centered=True))
        about_zero = {"assume_centered": True, "store_precision": False}
        if self.reg == "oas":
            return float(covariance.OAS(**about_zero).fit(samples).shrinkage_)
        grid = {"shrinkage": self.parameters.get("shrinkage", np.logspace(-4, 0, 30))}
        search = model_selection.GridSearchCV(covariance.ShrunkCovariance(**about_zero), grid)
        return float(search.fit(samples).best_params_["shrinkage"])


def _stated_ranks(rank: Any, kinds: list[str], info: Any) -> Mapping[str, int]:
    """The ranks that the arguments fix, by type of channel. The data decides the others."""
    if isinstance(rank, Integral):
        rank = {kinds[0]: rank}
    if isinstance(rank, Mapping):
        if len(set(kinds)) == 1 and kinds[0] not in rank:
            return {kinds[0]: sum(rank.values())}
        if unknown := set(rank) - set(kinds):
            raise ValueError(f"rank names {sorted(unknown)}; name only {sorted(set(kinds))}")
        return rank
    check_choice("rank", rank, (None, "full", "info"))
    if rank is None:
        return {}
    ranks = {kind: kinds.count(kind) for kind in kinds}
    if rank == "info" and info is not None:
        import mne

        probe = mne.EpochsArray(np.ones((1, info["nchan"], 2)), info, verbose="error")
        stated = mne.compute_rank(probe, "info", verbose="error")
        return _stated_ranks(stated, kinds, None)
    return ranks


def blocks_of(
    pooled: Array, kinds: list[str], rank: Any, info: Any, rounding: Rounding
) -> list[Block]:
    """Each type keeps its principal subspace. Maxwell-filtered MEG counts as one type."""
    has_joint_rank = rank == "info" or (isinstance(rank, Mapping) and "meg" in rank)
    if has_joint_rank and {"mag", "grad"} <= set(kinds):
        kinds = ["meg" if kind in ("mag", "grad") else kind for kind in kinds]
    stated = _stated_ranks(rank, kinds, info)
    blocks: list[Block] = []
    for kind in dict.fromkeys(kinds):
        channels = np.flatnonzero(np.array(kinds) == kind)
        own = pooled[np.ix_(channels, channels)]
        count = stated[kind] if kind in stated else rounding.rank(own, channels)
        if not (isinstance(count, Integral) and 1 <= int(count) <= len(channels)):
            raise ValueError(
                f"rank is {count!r} for {len(channels)} channels; use 1 to {len(channels)}"
            )
        axes = np.eye(len(channels))
        if count < len(channels):
            axes = np.linalg.eigh(own)[1][:, -count:]
        blocks.append(Block(kind, channels, axes))
    return blocks


def shrunk(covariances: Array, epochs: Array | None, blocks: list[Block], rule: Shrinkage) -> Array:
    """Shrinks each block by one amount. An estimated amount also uncouples EEG from the rest."""
    size = covariances.shape[1]
    projector, targets = np.zeros((size, size)), []
    kept = np.ones(size)
    for block in blocks:
        keep, add = rule.weights(block, epochs)
        projector[np.ix_(block.channels, block.channels)] = block.axes @ block.axes.T
        kept[block.channels] = np.sqrt(keep)
        targets.append(add / block.axes.shape[1])
    if any(block.axes.shape[1] < len(block.channels) for block in blocks):
        covariances = projector @ covariances @ projector
    factors = np.outer(kept, kept)
    for one, other in itertools.permutations(blocks, 2):
        if rule.is_estimated and "eeg" in (one.kind, other.kind):
            factors[np.ix_(one.channels, other.channels)] = 0
    result: Array = covariances * factors
    for block, target in zip(blocks, targets, strict=True):
        own = projector * np.isin(np.arange(size), block.channels)
        traces = covariances[:, block.channels, block.channels].sum(axis=1)
        result += (target * traces)[:, None, None] * own
    return result
