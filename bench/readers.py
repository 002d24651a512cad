"""Recordings for the comparison of readers, and the peers' ways to read them."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import mne
import numpy as np
from numpy.typing import ArrayLike

CHANNELS = 32


def write_set(path: Path, events: int = 600, samples: int = 8000) -> None:
    """An EEGLAB set of version 7.3, where each field of each event is a dataset of its own."""

    def put(group: h5py.Group, name: str, value: ArrayLike) -> h5py.Dataset:
        codes = np.array([[ord(c)] for c in value], "u2") if isinstance(value, str) else None
        dataset = group.create_dataset(name, data=np.atleast_2d(value) if codes is None else codes)
        dataset.attrs["MATLAB_class"] = np.bytes_("double" if codes is None else "char")
        return dataset

    def put_structs(name: str, **fields: Sequence[ArrayLike]) -> None:
        group = file.create_group(name)
        group.attrs["MATLAB_class"] = np.bytes_("struct")
        for field, values in fields.items():
            targets = [[put(store, str(len(store)), value).ref] for value in values]
            group.create_dataset(field, data=np.array(targets, dtype=h5py.ref_dtype))

    data = np.random.default_rng(1).normal(size=(samples, CHANNELS)).astype("f4")
    with h5py.File(path, "w", userblock_size=512) as file:
        store = file.create_group("#refs#")
        put(file, "data", data)
        for name, value in {"nbchan": CHANNELS, "pnts": samples, "srate": 128}.items():
            put(file, name, float(value))
        put_structs("chanlocs", labels=[f"E{n}" for n in range(CHANNELS)])
        latencies = np.linspace(1, samples, events).tolist()
        for name in ("event", "urevent"):
            put_structs(name, type=["left"] * events, latency=latencies, duration=[0.0] * events)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def walk_with_h5py(path: Path) -> None:
    with h5py.File(path) as file:
        file.visititems(lambda _name, _item: None)


def write_edf(path: Path, seconds: int = 3600, rate: int = 256) -> None:
    data = 1e-5 * np.random.default_rng(1).normal(size=(CHANNELS, seconds * rate))
    raw = mne.io.RawArray(data, mne.create_info(CHANNELS, rate, "eeg"), verbose="error")
    raw.export(path, verbose="error")


def read_with_mne(path: Path) -> None:
    mne.io.read_raw(path, preload=True, verbose="error")
