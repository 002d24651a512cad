"""Writes vowels.npy from the Japanese Vowels recordings that ship with sktime."""

from pathlib import Path

import numpy as np
from sktime.datasets import load_japanese_vowels

UTTERANCES_PER_BLOCK = 10


def main() -> None:
    utterances, _ = load_japanese_vowels(split="train", return_type="df-list")
    frames = [utterance.to_numpy() for utterance in utterances]
    blocks = [
        np.vstack(frames[first : first + UTTERANCES_PER_BLOCK])
        for first in range(0, len(frames), UTTERANCES_PER_BLOCK)
    ]
    np.save(Path(__file__).with_name("vowels.npy"), [np.cov(block.T) for block in blocks])


if __name__ == "__main__":
    main()
