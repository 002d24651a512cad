"""MNE's own ICA object with bayesjd's unmixing, and ICLabel's labels with their support."""

try:
    from ._ica import ICA
    from ._labels import label_components
except ModuleNotFoundError as error:
    if (error.name or "").partition(".")[0] not in ("mne", "sklearn", "joblib"):
        raise
    raise ImportError("bayesjd.mne needs: pip install 'mne>=1.7' 'scikit-learn>=1.6'") from error

__all__ = ["ICA", "label_components"]
