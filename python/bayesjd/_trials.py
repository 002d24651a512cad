"""Trials as covariances, with what the engine would have learned from their samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._draws import Array
from ._labels import Indices, Labels
from ._source import as_array

# This many samples reveal any quantisation that is coarse enough to change the rank.
_SAMPLES_FOR_ROUNDING = 2048


def holds_covariances(trials: Array, if_unclear: bool | None = None) -> bool:
    """Trials that are only nearly symmetric are refused, unless `if_unclear` gives the answer."""
    if trials.ndim != 3:
        raise ValueError(
            f"X has shape {trials.shape}; give trials x channels x times, or covariances"
        )
    if trials.shape[1] != trials.shape[2] or trials.size == 0:
        return False
    try:
        return _core.holds_covariances(as_array(trials), if_unclear)
    except ValueError as error:
        raise ValueError(f"X {error}. In Python, the option is layout=") from None


def covariances_of(epochs: Array, centred: bool) -> Array:
    """Without `centred` it gives the second moments about zero, as MNE does."""
    count, channels, length = epochs.shape
    if length < 2:
        raise ValueError(f"X has {length} sample a trial, and so no covariance; give longer trials")
    covariances = np.empty((count, channels, channels))
    for epoch, covariance in zip(epochs, covariances, strict=True):
        covariance[:] = _core.covariance(epoch.T).T if centred else epoch @ epoch.T / length
    for channel in np.flatnonzero(~np.einsum("tii->ti", covariances).any(axis=0)):
        if _core.centred(epochs[:, channel].T).any():
            raise ValueError(
                f"X: channel {channel + 1} holds values that are too small to square; rescale them"
            )
    return covariances


def starts_of(epochs: Array) -> list[int]:
    """Places the epochs on one time axis, so that those which share samples overlap on it."""
    weights = _core.trace_weights(epochs.shape[1])
    return _core.place_traces(weights[weights != 0] @ epochs[:, weights != 0])


def packed(covariances: Array) -> Array:
    """The upper triangles, one a row."""
    size = covariances.shape[1]
    rows, columns = np.triu_indices(size)
    triangles: Array = covariances.reshape(len(covariances), -1).take(rows * size + columns, axis=1)
    return triangles


def unpacked(triangles: Array) -> Array:
    size = int(np.sqrt(2 * triangles.shape[1]))
    places = np.zeros((size, size), dtype=int)
    places[np.triu_indices(size)] = np.arange(triangles.shape[1])
    return triangles.take(np.maximum(places, places.T), axis=1)


@dataclass(frozen=True)
class Rounding:
    """How large the errors of a covariance can be, which decides its rank."""

    variances: Array
    relative: float

    @classmethod
    def of_epochs(cls, epochs: Array, passed: float) -> Rounding:
        """`passed` is the share of all frequencies that a filter lets through."""
        first = np.hstack(list(epochs[: -(-_SAMPLES_FOR_ROUNDING // epochs.shape[2])]))
        # The engine needs each channel's values in order, and numpy sorts them faster.
        return cls(passed * _core.rounding_variances(np.sort(first).T), 0.0)

    def rank(self, covariance: Array, channels: Indices) -> int:
        """`covariance` holds only those channels."""
        return _core.rank_of(covariance, self.variances[channels], self.relative)


@dataclass(frozen=True)
class Trials:
    covariances: Array
    labels: Labels
    rounding: Rounding
    epochs: Array | None = None  # the samples behind the covariances, if they are known
    starts: Sequence[int] = ()  # each epoch's first sample, from `starts_of`

    @classmethod
    def of_covariances(cls, given: Array, labels: Labels) -> Trials:
        if (negative := (np.einsum("tii->ti", given) < 0).any(axis=1)).any():
            raise ValueError(
                f"X: matrix {negative.argmax() + 1} has a negative variance, so it is no "
                "covariance; check it"
            )
        covariances = np.ascontiguousarray((given + given.transpose(0, 2, 1)) / 2)
        relative = _core.rounding_of_covariances(covariances)
        return cls(covariances, labels, Rounding(np.zeros(given.shape[1]), relative))

    def description(self) -> dict[str, Any]:
        known = self.labels.description() | {
            "rounding_variances": self.rounding.variances.tolist(),
            "relative_rounding": self.rounding.relative,
            "trial_starts": list(self.starts),
        }
        return known if self.epochs is None else known | {"trial_length": self.epochs.shape[2]}

    def samples(self, members: Indices, centred: bool) -> Array:
        assert self.epochs is not None
        epochs = self.epochs[members]
        return np.array([_core.centred(epoch.T).T for epoch in epochs]) if centred else epochs

    def class_means(self) -> Array:
        return np.array([self.covariances[members].mean(0) for members in self.labels.members()])

    def normalise_traces(self) -> None:
        """Each class's mean gets a trace of 1."""
        traces = self.class_means().trace(axis1=1, axis2=2)
        factors = 1 / np.where(traces > 0, traces, 1)
        self.covariances[:] *= factors[self.labels.codes, None, None]
        self.rounding.variances[:] *= factors.mean()
