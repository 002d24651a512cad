"""Studies and designs: their error rates, and the forms in which Python gives them."""

import re
import sys

import bayesjd
import mne
import numpy as np
import pandas as pd
import pytest
from conftest import MIXING, ROOT, SEED, external_data, run
from scipy import stats
from sklearn import config_context
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedGroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline

TASK = "condition[task]"


def paired_design(count, **more):
    columns = {"subject": np.arange(count).repeat(2), "condition": ["rest", "task"] * count}
    return pd.DataFrame(columns | {name: np.repeat(values, 2) for name, values in more.items()})


def study(data, design, effects="condition", **options):
    if isinstance(data, np.ndarray):
        data = data.reshape(-1, *data.shape[-2:])
    keys = {"analysis": "study", "unit": "subject", "draws": 0, "resamples": 30} | options
    return bayesjd.fit(data, design=design, effects=effects, **keys)


def simulated(random, count=30, ratio=0.7, perturbation=0.1, size=6):
    """Subjects x 2 x channels x samples, and their shared mixing. The first source changes."""
    mixing = np.eye(size) + 0.3 * random.normal(size=(size, size))
    own = mixing + perturbation * random.normal(size=(count, 1, size, size))
    logs = 0.5 * random.normal(size=(count, 1, size)) + random.normal(size=(count, 1, 1))
    powers = np.exp(logs + 0.1 * random.normal(size=(count, 2, size)))
    powers[:, 1, 0] *= ratio
    return own @ (np.sqrt(powers)[..., None] * random.normal(size=(count, 2, size, 500))), mixing


def covariances(samples):
    centred = samples - samples.mean(axis=-1, keepdims=True)
    return centred @ centred.swapaxes(-1, -2) / (samples.shape[-1] - 1)


def first_source(result, mixing):
    gains = (result.filters.mode @ mixing) ** 2
    return np.argmax(gains[:, 0] / gains.sum(axis=1))


def is_between(values, least, most):
    """The mean lies in that range, give or take three standard errors."""
    error = 3 * stats.sem(values)
    return least - error <= np.mean(values) <= most + error


def test_a_true_ratio_is_covered_although_mixings_and_gains_differ():
    random = np.random.default_rng(SEED)
    covered, plain, corrected = [], [], []
    for _ in range(150):
        samples, mixing = simulated(random)
        result = study(covariances(samples), paired_design(30))
        effect, m = result.effects[TASK], first_source(result, mixing)
        covered.append(effect.lower[m] < 0.7 < effect.upper[m])
        corrected.append(np.log(effect.ratio[m] / 0.7))
        plain.append(np.diff(result.log_powers[:, m])[::2].mean() - np.log(0.7))
    assert is_between(covered, 0.85, 0.96)
    # The plain powers are pulled towards 1, and the correction removes most of that.
    assert np.mean(plain) > 5 * stats.sem(plain)
    assert is_between(corrected, -np.mean(plain) / 2, np.mean(plain) / 2)


def test_a_direction_that_a_subject_lacks_does_not_upset_its_correction():
    samples, _ = simulated(np.random.default_rng(SEED))
    lost = np.linalg.qr(np.random.default_rng(SEED).normal(size=(6, 6)))[0][:, :1]
    samples[0] -= lost @ lost.T @ samples[0]
    result = study(covariances(samples.astype(np.float32)), paired_design(30))
    assert np.abs(result.corrected_log_powers - result.log_powers)[:2].max() < 1


def test_terms_are_those_of_least_squares_on_the_written_powers():
    random = np.random.default_rng(SEED)
    design = paired_design(30, site=["x", "y", "z"] * 10, age=random.uniform(20, 70, 30))
    stack = covariances(simulated(random)[0])
    result = study(stack, design, ["condition:site", "age"])
    powers = result.corrected_log_powers.reshape(30, 2, -1)
    change = np.diff(powers, axis=1)[:, 0]
    assert np.allclose(np.log(result.effects[TASK].ratio), change[::3].mean(axis=0))
    expected = change[2::3].mean(axis=0) - change[::3].mean(axis=0)
    assert np.allclose(np.log(result.effects[TASK + ":site[z]"].ratio), expected)
    columns = np.column_stack([design.age[::2], pd.get_dummies(design.site[::2])]).astype(float)
    slope = np.linalg.lstsq(columns, powers.mean(axis=1))[0][0]
    assert np.allclose(np.log(result.effects["age"].ratio), slope)

    design["condition"] = pd.Categorical(design.condition, ["task", "rest"])
    turned = study(stack, design).effects["condition[rest]"]
    assert np.allclose(np.log(turned.ratio), -change.mean(axis=0))


def test_a_subject_with_another_mixing_is_named():
    samples, _ = simulated(np.random.default_rng(SEED), perturbation=0.01)
    samples[4] = np.random.default_rng(SEED).normal(size=(6, 6)) @ samples[4]
    result = study(covariances(samples), paired_design(30))
    assert max(result.departure, key=lambda name: result.departure[name].mean()) == "4"
    assert '"4" (' in result.warnings[result.warning_codes.index("departure")]


def test_mne_objects_and_their_files_give_the_study_of_their_covariances(tmp_path):
    samples = simulated(np.random.default_rng(SEED), count=10)[0]
    names = ["Fz", "C3", "Cz", "C4", "Pz", "Oz"]
    info = mne.create_info(names, 100, "eeg")
    raws = [mne.io.RawArray(one, info, verbose="error") for one in samples.reshape(20, 6, -1)]
    raws[3].reorder_channels(names[::-1])
    design = paired_design(10)
    expected = study(covariances(samples), design, channels=names)
    design["file"] = [f"{n}_raw.fif" for n in range(20)]
    for raw, file in zip(raws, design.file, strict=True):
        raw.save(tmp_path / file, fmt="double", verbose="error")
    for found in (
        study(iter(raws), design.drop(columns="file").to_dict("records")),
        study([tmp_path / file for file in design.file], design[::-1]),
    ):
        assert found.document["channels"] == names
        assert np.allclose(found.effects[TASK].ratio, expected.effects[TASK].ratio, rtol=1e-4)
    raws[5].drop_channels("Cz")
    with pytest.raises(ValueError, match=r"recording 6: lacks the channels \['Cz'\]"):
        study(raws, paired_design(10))


@pytest.mark.parametrize("analysis", ["matrices", "cpca", "csp"])
def test_copies_within_a_unit_do_not_narrow_the_intervals(analysis):
    random = np.random.default_rng(SEED)
    labels = np.array(["a", "b"] * 40)
    spread = np.where(labels[:, None] == "a", [3, 1, 0.5], [1, 2, 0.5])
    samples = MIXING @ (spread[..., None] * random.normal(size=(80, 3, 20)))
    data = samples[..., 0] if analysis == "cpca" else covariances(samples)

    def sd(copies, **options):
        if analysis != "matrices":
            options["labels"] = labels.repeat(copies)
        keys = {"analysis": analysis, "components": 3, "draws": 0, "resamples": 1000}
        result = bayesjd.fit(data.repeat(copies, axis=0), **keys, **options)
        return np.linalg.norm((result.patterns or result.B).robust_sd)

    # Copies that count as independent give a third. Each sd has a Monte Carlo error under 4%.
    whole = sd(9, design={"subject": np.arange(80).repeat(9)}, unit="subject")
    assert whole / sd(1) == pytest.approx(1, abs=0.2)
    assert sd(9) / whole < 0.5


def test_csp_with_groups_finds_no_class_difference_that_only_the_subjects_have():
    random = np.random.default_rng(SEED)
    grouped, pooled = [], []
    for _ in range(20):
        subjects = random.permutation(np.arange(12).repeat(20))
        labels = subjects % 2
        mixings = np.eye(8) + 0.5 * random.normal(size=(12, 8, 8))
        trials = mixings[subjects] @ random.normal(size=(240, 8, 50))
        grouped.append(
            bayesjd.CSP(2).fit(trials, labels, groups=subjects).result_.held_out.accuracy
        )
        pooled.append(bayesjd.CSP(2).fit(trials, labels).result_.held_out.accuracy)
    assert is_between(grouped, 0, 0.5)
    assert np.mean(pooled) > 0.5 + 5 * stats.sem(pooled)
    with pytest.raises(ValueError, match="groups has shape"):
        bayesjd.CSP(2).fit(trials, labels, groups=subjects[1:])
    with config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(
            bayesjd.CSP(2).set_fit_request(groups=True), LinearDiscriminantAnalysis()
        )
        scores = cross_val_score(
            pipeline, trials, labels, params={"groups": subjects}, cv=StratifiedGroupKFold(2)
        )
    assert np.isfinite(scores).all()


def test_the_manuals_study_finds_what_was_simulated(tmp_path):
    run(sys.executable, ROOT / "examples/python/make_study.py", tmp_path)
    files = sorted(tmp_path.glob("*.edf"))
    result = study(files, tmp_path / "design.csv", ["condition", "age"], band=(8, 13))
    for term, channel, truth in ((TASK, "Pz", 0.7), ("age", "Fz", 0.96)):
        effect = result.effects[term]
        (m,) = np.flatnonzero(effect.p_value < 0.05)
        assert result.document["channels"][np.abs(result.patterns.mode[:, m]).argmax()] == channel
        error = np.log(effect.upper[m] / effect.lower[m]) / (2 * 1.645)
        assert abs(np.log(effect.ratio[m] / truth)) < 5 * error
    assert re.findall(r'"(s\d+)"', " ".join(result.warnings)) == ["s07"]


@pytest.fixture
def arithmetic():
    design = pd.read_csv(external_data("study/eegmat_design.csv"))
    return np.load(external_data("study/eegmat_alpha.npy")).reshape(36, 2, 19, 19), design


def test_on_real_eeg_alpha_falls_in_mental_arithmetic(arithmetic):
    effect = study(*arithmetic).effects[TASK]
    assert np.sum((effect.p_value < 0.05) & (effect.upper < 1)) >= 3


def test_on_real_eeg_shuffled_terms_show_no_effect(arithmetic):
    pairs, design = arithmetic
    random = np.random.default_rng(SEED)
    runs = []
    for seed in range(100):
        shuffled = design.assign(age=random.permutation(design.age[::2]).repeat(2))
        swapped = np.array([random.permutation(pair) for pair in pairs])
        runs.append(study(swapped, shuffled, ["condition", "age"], seed=seed).effects)
    for term in (TASK, "age"):
        effects = [one[term] for one in runs]
        assert is_between([one.p_value.min() < 0.05 for one in effects], 0, 0.05)
        assert is_between(
            [np.mean((one.lower < 1) & (one.upper > 1)) for one in effects], 0.86, 0.96
        )
