"""The non-orthogonal model beside the point estimates of qndiag, Picard and MNE."""

import itertools
import statistics
from functools import partial
from pathlib import Path

import numpy as np
from timing import Array, Figures, Program, median_ratio, problem, product_rate, timed

BASIS = {"basis": "nonorthogonal"}


def pham_criterion(filters: Array, matrices: Array) -> float:
    """Twice qndiag's loss."""
    turned = filters @ matrices @ filters.T
    diagonals = np.diagonal(turned, axis1=1, axis2=2)
    return float(np.mean(np.log(diagonals).sum(axis=1) - np.linalg.slogdet(turned)[1]))


def mode_against_qndiag(program: Program, name: str, matrices: Array) -> Figures:
    """Like qndiag's call, our time runs from the matrices in memory to the filters."""
    from qndiag import qndiag

    config = program.config(matrices, matrices.shape[1], model=BASIS, stop={"draws": 0})
    # So many samples that the prior leaves Pham's criterion alone.
    flags = ("--threads", 1, "--sample-sizes", 100_000)
    theirs = pham_criterion(qndiag(matrices)[0], matrices)
    figures = {}
    for starts, words in ((1, "one start"), (4, "four starts")):
        filters = np.array(program.run(config, *flags, "--chains", starts)["filters"]["mode"])
        if pham_criterion(filters, matrices) > theirs * (1 + 1e-5):
            raise RuntimeError(f"{name}: qndiag reaches a lower criterion than {words}")
        figures[f"{name}: the mode from {words} over qndiag"] = median_ratio(
            partial(program.fit_seconds, config, *flags, "--chains", starts),
            partial(timed, partial(qndiag, matrices)),
            5,
        )
    return figures


def against_qndiag(program: Program, a09: Array | None) -> Figures:
    from qndiag import qndiag

    figures = mode_against_qndiag(program, "N = 64", problem(64, 64, 100, covariances=True))
    if a09 is None:
        return figures
    figures |= mode_against_qndiag(program, "A09", a09)
    config = program.config(a09, 22, model=BASIS, robust={"resamples": 0})
    if not program.run(config)["converged"]:
        raise RuntimeError("the non-orthogonal posterior of A09 did not converge")
    figures["A09: the posterior over qndiag"] = median_ratio(
        partial(program.seconds, "run", config, "--threads", 2),
        partial(timed, partial(qndiag, a09)),
        5,
    )
    return figures


def sweep_rate(program: Program) -> Figures:
    """A sweep is one pass here, of 3 K N^3 flops. The samples decide the precision of T."""
    matrices = problem(64, 64, 100, covariances=True)
    figures = {}
    for precision, samples in (("double", 7000), ("single", 2000)):
        config = program.config(
            matrices, 64, model=BASIS, stop={"draws": 20}, data={"sample_sizes": samples}
        )
        rates = [(product_rate(), program.bench(config)["sweeps_per_second"]) for _ in range(3)]
        products, sweeps = np.max(rates, axis=0)
        name = f"N = 64: a mixing sweep in {precision} precision over the product rate"
        figures[name] = 300 * 64**3 * sweeps / products
    return figures


def physionet(data: Path, run: str) -> Array:
    """Two minutes of 64 channels, high-passed at 1 Hz, as channels x samples."""
    import mne

    raw = mne.io.read_raw_edf(data / f"eeg/{run}.edf", preload=True, verbose="error")
    return np.asarray(raw.filter(1, None, verbose="error").get_data())


def against_picard(program: Program, data: Path) -> Figures:
    """Three runs of PhysioNet, each with every other channel and then with all.

    Each turn has another seed, since the number of steps or draws that both need depends on it.
    """
    from picard import picard

    ica = partial(program.seconds, "fit", "recording.npy", "--analysis", "ica", "--threads", 2)
    ways = {"resamples alone": ("--draws", 0, "--resamples", 100), "the whole posterior": ()}
    figures = {}
    for run, step in itertools.product(("S001R06", "S001R10", "S001R14"), (2, 1)):
        samples = physionet(data, run)[::step]
        np.save(program.folder / "recording.npy", samples.T)
        ratios: dict[str, list[float]] = {way: [] for way in ways}
        for seed in range(3):
            theirs = timed(partial(picard, samples, ortho=False, extended=False, random_state=seed))
            for way, flags in ways.items():
                ratios[way].append(ica(*flags, "--seed", seed) / theirs)
        for way, values in ratios.items():
            name = f"{run}, {len(samples)} channels: ica with {way} over Picard"
            figures[name] = statistics.median(values)
    return figures


def ica_memory(program: Program) -> Figures:
    """30 minutes of 64 channels at 160 Hz, of sources whose power changes every second."""
    import mne

    random = np.random.default_rng(1)
    sds = np.exp(random.normal(size=(64, 1800)) / 2).repeat(160, axis=1)
    samples = 1e-6 * random.normal(size=(64, 64)) @ (sds * random.normal(size=sds.shape))
    np.save(program.folder / "long.npy", samples.T)
    np.save(program.folder / "wide.npy", samples)
    raw = mne.io.RawArray(samples, mne.create_info(64, 160, "eeg"), verbose="error")
    raw.export(program.folder / "long.edf", verbose="error")
    inputs = {
        "an array": ("long.npy",),
        "an array to transpose": ("wide.npy", "--transpose", "true"),
        "an EDF file to filter": ("long.edf", "--band", "1,40"),
    }
    flags = ("--analysis", "ica", "--draws", 0, "--threads", 2)
    return {
        f"ica's mode, from {name}: peak memory over the samples' size": (
            program.peak_mib("fit", *words, *flags) * 2**20 / samples.nbytes
        )
        for name, words in inputs.items()
    }


def against_mne(program: Program) -> Figures:
    """120 trials of 250 samples. In each class, 3 of 204 mixed sources are larger."""
    import mne

    random = np.random.default_rng(1)
    labels = np.arange(120) % 2
    sources = random.normal(size=(120, 204, 250))
    sources[labels == 0, :3] *= np.array([[1.5], [1.8], [2.2]])
    sources[labels == 1, 3:6] *= np.array([[1.5], [1.8], [2.2]])
    trials = random.normal(size=(204, 204)) @ sources
    np.savetxt(program.folder / "labels.txt", labels, fmt="%d")
    config = program.config(trials, "all", model=BASIS, analysis="csp")
    flags = ("--labels", "labels.txt", "--layout", "TCS", "--threads", 2)
    if program.run(config, *flags)["components"] != 6:
        raise RuntimeError("csp did not find the 6 sources that differ")
    mne.set_log_level("error")
    theirs = partial(timed, lambda: mne.decoding.CSP().fit(trials, labels))
    return {
        "204 channels: seconds of MNE's CSP": theirs(),
        "204 channels: csp over all M, over MNE": median_ratio(
            partial(program.seconds, "run", config, *flags), theirs, 3
        ),
    }
