"""Ends the fits of daemon threads before the interpreter does.

Python ends such a thread when it next asks for the GIL. Inside the engine's C++ frames, that would
abort the process.
"""

from __future__ import annotations

import atexit
import contextlib
import threading
import time
from collections.abc import Iterator

_PATIENCE = 30  # seconds; a progress function may never return

_fitting: list[threading.Thread] = []
_exiting: threading.Thread | None = None


def leave_if_exiting() -> None:
    """The thread that runs the exit handlers may still fit."""
    if _exiting not in (None, threading.current_thread()):
        raise SystemExit


@contextlib.contextmanager
def inside_engine() -> Iterator[None]:
    thread = threading.current_thread()
    _fitting.append(thread)
    try:
        leave_if_exiting()
        yield
    finally:
        _fitting.remove(thread)


@atexit.register
def _wait_for_fits() -> None:
    global _exiting
    _exiting = threading.current_thread()
    deadline = time.monotonic() + _PATIENCE
    # After a fork the list may hold the parent's threads.
    while any(thread.is_alive() for thread in _fitting[:]) and time.monotonic() < deadline:
        time.sleep(0.01)
