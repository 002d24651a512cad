import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BAYESJD_BUILD", ROOT / "build/release"))
VOWELS = ROOT / "configs/data/vowels.npy"
SEED = int(os.environ.get("BAYESJD_TEST_SEED", 0))  # is added to the seeds of simulated data
MIXING = np.array([[1, 0.8, -0.3], [0.1, 1, 0.9], [-0.6, 0.2, 1]])
os.environ["MPLBACKEND"] = "agg"


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::bayesjd.FitWarning")


def mixed_trials():
    """60 epochs of three mixed sources, two of which differ between the classes; and the labels."""
    labels = np.array(["left", "right"] * 30)
    spread = np.where(labels[:, None] == "left", [3, 1, 1], [1, 2, 1])
    noise = np.random.default_rng(1 + SEED).normal(size=(60, 3, 100))
    return MIXING @ (spread[:, :, None] * noise), labels


def run(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def program(*words):
    """The wheel's own program if there is one, since two builds may differ in the last digit."""
    installed = Path(sys.executable).with_name("bayesjd")
    return run(installed if installed.exists() else BUILD / "bin/bayesjd", *words)


def external_data(relative):
    """A public recording that is not part of the project. Skips the test if it is absent."""
    folder = os.environ.get("BAYESJD_TEST_DATA") or ROOT.parent / "shared/data"
    if not (Path(folder) / relative).exists():
        pytest.skip(f"{relative} is absent; BAYESJD_TEST_DATA names its folder")
    return Path(folder) / relative


@pytest.fixture(scope="session")
def vowels():
    return np.load(VOWELS)


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    program("fit", VOWELS, "--seed", 7, "--out", folder)
    return folder
