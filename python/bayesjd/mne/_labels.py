"""ICLabel's label for each component, and how often resamples of the recording get the same."""

from __future__ import annotations

import pickle
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import joblib
import mne
import numpy as np

from .._messages import check_count, suggests_keywords
from ._ica import ICA

Labeller = Callable[[Any, Any, str], dict[str, Any]]

# mne-icalabel tells users of every other method to change to Infomax.
_NOT_INFOMAX = "The provided ICA instance was fitted with"


def _labeller() -> Labeller:
    if not (find_spec("mne_icalabel") and (find_spec("onnxruntime") or find_spec("torch"))):
        raise ImportError("label_components needs: pip install mne-icalabel onnxruntime")
    import mne_icalabel

    labeller: Labeller = mne_icalabel.label_components
    return labeller


def _labels_of_resample(pickled: bytes, fit: Any, method: str) -> list[str]:
    """The warnings would only repeat those about the fit itself."""
    with mne.use_log_level("error"):
        return list(_labeller()(pickle.loads(pickled), fit, method)["labels"])


@suggests_keywords
def label_components(
    inst: Any,
    ica: ICA,
    method: str = "iclabel",
    *,
    resamples: int = 20,
    n_jobs: int | None = None,
) -> dict[str, Any]:
    """Runs `mne_icalabel.label_components` on the fit, and on that many resamples.

    Returns its dict, with "labels" and "y_pred_proba", and adds "support": for each component, the
    share of resamples in which it has the same label. As in mne-icalabel, it fills `ica.labels_`.
    `n_jobs` processes label the resamples; by default there is one.
    """
    if not isinstance(ica, ICA):
        cure = "give ica.to_mne()" if hasattr(ica, "to_mne") else "fit a bayesjd.mne.ICA"
        raise TypeError(f"ica is no bayesjd.mne.ICA, so it has no resamples to label; {cure}")
    check_count("resamples", resamples)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", _NOT_INFOMAX)
        found = _labeller()(inst, ica, method)
    # joblib would share the samples through a file, which MNE 1.7 deletes with a worker's copy.
    pickled = pickle.dumps(inst)
    labels = joblib.Parallel(n_jobs)(
        joblib.delayed(_labels_of_resample)(pickled, fit, method)
        for fit in ica.resampled(resamples)
    )
    return found | {"support": (np.array(labels) == found["labels"]).mean(axis=0)}
