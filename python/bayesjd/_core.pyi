from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]
_Watch = Callable[[str | None], None]

version: str
result_format_version: int
config_keys: list[str]

def run(
    config: str,
    data: _Array | None,
    description: str,
    threads: int,
    out: str,
    force: bool,
    watch: _Watch,
) -> tuple[str, dict[str, _Array]]: ...
def modes(
    config: str, data: _Array, description: str, threads: int, watch: _Watch, /
) -> dict[str, Any]: ...
def settle_folder(folder: bytes) -> None: ...
def filter_rows(signals: _Array, band: Sequence[float | None], rate: float | None) -> _Array: ...
def rounding_of_rows(signals: _Array, /) -> list[float]: ...
def rounding_of_covariances(stack: _Array, /) -> float: ...
def holds_covariances(stack: _Array, if_unclear: bool | None) -> bool: ...
def whitening_of(
    covariance: _Array, variances: Sequence[float], relative: float, names: Sequence[str], /
) -> tuple[_Array, _Array, str | None]: ...
def scalp_positions(names: Sequence[str], /) -> list[list[float] | None]: ...
