"""Writes a simulated motor-imagery recording: make_recording.py FILE.edf

It has 32 channels at 160 Hz, with blinks, an alpha rhythm, and a mu rhythm over each hand area that
weakens after a cue. The cues are named as PhysioNet's are: T1 for the fists, T2 for the feet.
"""

import sys

import mne
import numpy as np
from numpy.typing import NDArray

RATE, TRIALS, TRIAL_SECONDS, IMAGERY_SECONDS = 160, 60, 5, 3
CHANNELS = [
    *("Fp1", "Fpz", "Fp2", "AF3", "AF4", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6"),
    *("T7", "C3", "Cz", "C4", "T8", "CP5", "CP1", "CP2", "CP6", "P7", "P3", "Pz", "P4", "P8"),
    *("POz", "O1", "Oz", "O2"),
]

random = np.random.default_rng(1)
times = np.arange(RATE * TRIALS * TRIAL_SECONDS) / RATE
frequencies = np.fft.rfftfreq(len(times), 1 / RATE)
places = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]


def seen_from(site: str, metres: float) -> NDArray[np.float64]:
    """The pattern of a source under that site."""
    distances = np.array([np.linalg.norm(places[name] - places[site]) for name in CHANNELS])
    return np.array((1 + (distances / metres) ** 2) ** -1.5)


def noise(slope: float, peak: float = 0) -> NDArray[np.float64]:
    """Of unit variance. Its spectrum falls with that slope, and may peak at some Hz."""
    gain = (1 + frequencies) ** -slope * (1 + 8 * (peak > 0) * np.exp(-((frequencies - peak) ** 2)))
    signal = np.fft.irfft(gain * np.fft.rfft(random.normal(size=len(times))))
    return np.array(signal / signal.std())


def waxing(seconds: float) -> NDArray[np.float64]:
    knots = np.arange(0, times[-1] + seconds, seconds)
    return np.exp(np.interp(times, knots, 0.4 * random.normal(size=len(knots))))


cues = random.permutation(["T1", "T2"] * (TRIALS // 2))
imagined = np.where(times % TRIAL_SECONDS < IMAGERY_SECONDS, cues.repeat(RATE * TRIAL_SECONDS), "")
blinks = np.exp(-(((times - random.uniform(0, times[-1], (70, 1))) / 0.08) ** 2)).sum(axis=0)
sources: list[tuple[NDArray[np.float64], NDArray[np.float64]]] = [
    (seen_from("Fpz", 0.06), 150 * blinks),
    (seen_from("POz", 0.07), 14 * noise(0.6, 9.5) * waxing(2)),
    (seen_from("C3", 0.05), 9 * noise(0.6, 11) * np.where(imagined == "T1", 0.5, 1)),
    (seen_from("C4", 0.05), 9 * noise(0.6, 12) * np.where(imagined == "T1", 0.7, 1)),
    (seen_from("Cz", 0.05), 7 * noise(0.6, 22) * np.where(imagined == "T2", 0.6, 1)),
]
for name in CHANNELS:
    sources.append((seen_from(name, 0.04), 5 * noise(random.uniform(0.3, 1)) * waxing(3)))

microvolts = sum(np.outer(pattern, source) for pattern, source in sources)
raw = mne.io.RawArray(1e-6 * microvolts, mne.create_info(CHANNELS, RATE, "eeg"), verbose="error")
raw.set_annotations(mne.Annotations(TRIAL_SECONDS * np.arange(TRIALS), IMAGERY_SECONDS, cues))
raw.export(sys.argv[1], overwrite=True, verbose="error")
