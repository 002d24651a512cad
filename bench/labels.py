"""ICLabel's labels of our components and of Picard's, and what support foretells: labels.py DATA"""

import sys
import time
import warnings
from itertools import permutations
from pathlib import Path
from typing import Any

import bayesjd.mne
import mne
import mne_icalabel
import numpy as np
from components import coming_again, subjects
from sklearn.metrics import roc_auc_score

Labelled = tuple[Any, Any, dict[str, Any]]  # a recording, its ICA and its labels
Match = tuple[float, float, bool]  # support, probability, and whether the label came again


def picard() -> Any:
    """Picard's form of extended Infomax, on whose components ICLabel was trained."""
    settings = {"ortho": False, "extended": True}
    return mne.preprocessing.ICA(method="picard", fit_params=settings, random_state=0)


def labelled_beside_picard(name: str, parts: list[Any]) -> list[Labelled]:
    """Prints one row of the table, and returns our fits."""
    fits, rows = [], []
    for raw in parts:
        raw.set_eeg_reference()
        began = time.perf_counter()
        ours = bayesjd.mne.ICA().fit(raw)
        fitted = time.perf_counter()
        theirs = picard().fit(raw)
        fitted_too = time.perf_counter()
        plain = mne_icalabel.label_components(raw, theirs, "iclabel")
        labelled = time.perf_counter()
        found = bayesjd.mne.label_components(raw, ours)
        fits.append((raw, ours, found))
        rows.append(
            (
                *(str(one["labels"].count("brain")) for one in (found, plain)),
                f"{(fitted_too - fitted) / (fitted - began):.1f}",
                f"{(time.perf_counter() - labelled) / (labelled - fitted_too):.0f}",
            )
        )
    print(f"| {name} |", " | ".join(map(", ".join, zip(*rows, strict=True))), "|", flush=True)
    return fits


def matches(fits: list[Labelled]) -> list[Match]:
    """One for each component and each other part of the recording in which it comes again."""
    found = []
    for (first, ours, labels), (second, theirs, others) in permutations(fits, 2):
        sources = [
            np.hstack([ica.get_sources(raw).get_data() for raw in (first, second)])
            for ica in (ours, theirs)
        ]
        for m, n in zip(*coming_again(*sources), strict=True):
            same = labels["labels"][m] == others["labels"][n]
            found.append((labels["support"][m], labels["y_pred_proba"][m], same))
    return found


def main() -> None:
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    print("| | brain: bayesjd | brain: Picard | Picard's fit over ours | support over labels |")
    print("|---|---|---|---|---|")
    pairs = []
    for name, parts in subjects(Path(sys.argv[1])):
        pairs += matches(labelled_beside_picard(name, parts))
    support, probability, same = (np.array(one) for one in zip(*pairs, strict=True))
    print()
    for name, values in (("support", support), ("y_pred_proba", probability)):
        high, low = same[values >= 0.9], same[values < 0.9]
        print(
            f"{name}: {high.mean():.0%} of {len(high)} labels at 0.9 or more came again, and "
            f"{low.mean():.0%} of {len(low)} below; AUC {roc_auc_score(same, values):.2f}"
        )


if __name__ == "__main__":
    main()
