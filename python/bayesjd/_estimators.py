"""The estimators, under the name by which the first release's pickles know them."""

from ._common_pca import CommonPCA
from ._csp import CSP
from ._ica import ICA
from ._sobi import SOBI

__all__ = ["CSP", "ICA", "SOBI", "CommonPCA"]
