"""Recordings that the engine has no reader for, through MNE if it is installed."""

from __future__ import annotations

import importlib.util
import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from . import _core, _mne


def _read(path: str) -> Any:
    """A Raw, or else the Epochs or the only Evoked of a FIF file."""
    import mne

    is_fif = path.lower().endswith((".fif", ".fif.gz"))
    kind = mne.what(path) if is_fif else "raw"
    if kind == "epochs":
        return mne.read_epochs(path, verbose="error")
    if kind == "evoked":
        evoked, *others = mne.read_evokeds(path, verbose="error")
        if others:
            raise ValueError("it holds several averages; give one from mne.read_evokeds")
        return evoked
    return mne.io.read_raw(path, verbose="error")


def _concatenated(parts: list[Any]) -> Any:
    """A channel that is bad in one file is left out of all."""
    import mne

    if len(parts) == 1:
        return parts[0]
    bads = sorted({name for part in parts for name in part.info["bads"]})
    for part in parts:
        part.info["bads"] = bads
    join = mne.concatenate_raws if _mne.is_raw(parts[0]) else mne.concatenate_epochs
    return join(parts, on_mismatch="warn", verbose="error")


def _through_mne(paths: Sequence[str], refusal: ValueError, read: Callable[[], Any]) -> Any:
    try:
        return read()
    except MemoryError:
        raise
    except Exception as error:  # MNE's readers raise many kinds
        forms = {_core.reads_as(os.fsencode(path)) for path in paths}
        if "nothing" not in forms or str(error).startswith("Unsupported file type"):
            raise refusal from None
        raise ValueError(
            f"{', '.join(paths)}: MNE cannot read this ({error}); read it with the right one of "
            "MNE's functions, and give bayesjd.fit what that returns"
        ) from error


def read_instead(paths: Sequence[str], refusal: ValueError, apart: bool = False) -> Any:
    """One MNE object of files that the engine refused. Raises `refusal` if MNE does no better.

    With `apart` it gives an iterator, which reads each file when its turn comes.
    """
    forms = {_core.reads_as(os.fsencode(path)) for path in paths}
    may_help = forms != {"its format"} and all(map(os.path.exists, paths))
    if not may_help or importlib.util.find_spec("mne") is None:
        raise refusal
    if apart:
        return (_through_mne([path], refusal, partial(_read, path)) for path in paths)
    return _through_mne(paths, refusal, lambda: _concatenated([_read(path) for path in paths]))
