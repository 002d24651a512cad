"""How many threads the engine gets by default."""

import os

from . import _core

# joblib and Dask set this in their workers. It is read once, as OpenMP reads it, since Dask
# also leaves it behind in the process that starts a cluster.
_THREAD_LIMIT = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()


def default_threads() -> int:
    usable = _core.usable_threads()
    return min(int(_THREAD_LIMIT) or usable, usable) if _THREAD_LIMIT.isdecimal() else usable
