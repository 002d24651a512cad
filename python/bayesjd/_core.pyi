from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

version: str
result_format_version: int

def run(
    config: str,
    data: NDArray[np.float64] | None,
    labels: list[str],
    threads: int,
    out: str,
    force: bool,
    watch: Callable[[str | None], None],
) -> tuple[str, dict[str, NDArray[np.float64]]]: ...
def settle_folder(folder: bytes) -> None: ...
