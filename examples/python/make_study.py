"""Writes a simulated study of 24 subjects, at rest and in a task: make_study.py FOLDER

Each recording has 19 channels and lasts a minute. The task multiplies the power of the source under
Pz by 0.7. Each year of age multiplies that of the source under Fz by 0.96. Nothing else has an
effect. For subject 7, the leads of Fp1 and O1 were swapped.
"""

import sys
from pathlib import Path

import mne
import numpy as np

SUBJECTS, RATE, SECONDS = 24, 128, 60
CHANNELS = [
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz"),
    *("C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
]

random = np.random.default_rng(1)
montage = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
electrodes = np.array([montage[name] for name in CHANNELS])
hertz = np.fft.rfftfreq(RATE * SECONDS, 1 / RATE)
spectrum = (1 + 4 * np.exp(-((hertz - 10) ** 2) / 4)) / np.sqrt(1 + hertz)
folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
rows = ["file,subject,condition,age"]

for number in range(1, SUBJECTS + 1):
    subject, age = f"s{number:02}", random.integers(20, 70)
    # One source lies under each electrode, a few millimetres off in each head.
    places = electrodes + 0.003 * random.normal(size=electrodes.shape)
    mixing = (1 + np.square(electrodes[:, None] - places).sum(axis=2) / 0.06**2) ** -1.5
    if number == 7:
        mixing[[0, 17]] = mixing[[17, 0]]
    own_powers = np.exp(0.3 * random.normal(size=len(CHANNELS)) + 0.2 * random.normal())
    own_powers[CHANNELS.index("Fz")] *= 0.96 ** (age - 45)
    for condition, ratio in (("rest", 1), ("task", 0.7)):
        powers = own_powers * np.exp(0.15 * random.normal(size=len(CHANNELS)))
        powers[CHANNELS.index("Pz")] *= ratio
        white = random.normal(size=(len(CHANNELS), RATE * SECONDS))
        sources = np.sqrt(powers)[:, None] * np.fft.irfft(spectrum * np.fft.rfft(white))
        info = mne.create_info(CHANNELS, RATE, "eeg")
        file = f"{subject}_{condition}.edf"
        raw = mne.io.RawArray(2e-5 * mixing @ sources, info, verbose="error")
        raw.export(folder / file, overwrite=True, verbose="error")
        rows.append(f"{file},{subject},{condition},{age}")

(folder / "design.csv").write_text("\n".join(rows) + "\n")
