"""Bayesian approximate joint diagonalization. Names that start with an underscore are internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._ajd import ajd
from ._batch import batch
from ._core import version as __version__
from ._fit import fit
from ._messages import FitWarning
from ._mne import get_spatial_filter_from_estimator
from ._result import Estimate, Result, load

if TYPE_CHECKING:
    from . import mne as mne
    from ._estimators import CSP as CSP
    from ._estimators import ICA as ICA
    from ._estimators import SOBI as SOBI
    from ._estimators import CommonPCA as CommonPCA

__all__ = [
    "Estimate",
    "FitWarning",
    "Result",
    "__version__",
    "ajd",
    "batch",
    "fit",
    "get_spatial_filter_from_estimator",
    "load",
]


def __getattr__(name: str) -> Any:
    """The estimators and `mne` load on first use, since only they need scikit-learn and MNE."""
    if name == "mne":
        return import_module(".mne", __name__)
    if name not in ("CSP", "ICA", "SOBI", "CommonPCA"):
        raise AttributeError(f"module 'bayesjd' has no attribute {name!r}")
    try:
        from . import _estimators
    except ImportError as error:
        raise ImportError(f"bayesjd.{name} needs: pip install 'scikit-learn>=1.6'") from error
    return getattr(_estimators, name)
