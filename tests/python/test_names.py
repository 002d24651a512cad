"""DataFrames and lists of files, and how their names reach the result and ArviZ."""

import pickle

import arviz
import bayesjd
import numpy as np
import pandas
import pytest
from conftest import ROOT, VOWELS, mixed_trials

IRIS = ROOT / "configs/data/iris.csv"


@pytest.fixture
def iris():
    return pandas.read_csv(IRIS)


def test_a_frame_gives_what_its_file_does(iris):
    for options in ({}, {"group": "species", "columns": ["petal_width", 2, "sepal_width"]}):
        ours, file = (bayesjd.fit(data, analysis="cpca", **options) for data in (iris, IRIS))
        assert ours.document == file.document
    assert ours.channels == ["petal_width", "sepal_length", "sepal_width"]

    coded = iris.assign(species=iris.species.factorize()[0]).convert_dtypes()
    coded.loc[3, "species"] = coded.loc[7, "petal_width"] = pandas.NA
    result = bayesjd.fit(coded, analysis="cpca", group="species", missing="drop", draws=0)
    assert result.groups == ["0", "1", "2"] and result.document["sample_sizes"] == [48, 50, 50]


def test_a_frames_faults_are_named(iris):
    slipped = iris.astype({"petal_width": object})
    slipped.loc[4, "petal_width"] = "0,2"
    for frame, options, message in [
        (slipped, {"group": "species"}, "row 5 of column 'petal_width' is '0,2'"),
        (iris.assign(site="x"), {}, "2 columns of text"),
        (iris, {"group": "kind"}, "one of 'species'"),
        (iris, {"columns": [1, 2]}, "holds the group"),
        (iris.assign(sepal_width=np.nan), {}, "row 1.* is missing"),
    ]:
        with pytest.raises(ValueError, match=message):
            bayesjd.fit(frame, analysis="cpca", **options)
    with pytest.warns(bayesjd.FitWarning, match="Left out the column 'site'"):
        bayesjd.fit(
            iris.assign(site=["x"] + [None] * 149), analysis="cpca", group="species", draws=0
        )


def test_a_list_of_paths_is_one_data_set(iris, tmp_path):
    paths = [tmp_path / "first.csv", str(tmp_path / "second.csv")]
    iris[:70].to_csv(paths[0], index=False)
    iris[70:].to_csv(paths[1], index=False)
    ours, whole = (bayesjd.fit(data, analysis="cpca") for data in (paths, IRIS))
    assert ours.document == whole.document


def test_an_estimators_names_reach_arviz_and_the_numbers_stay(iris):
    y = iris.pop("species").map({"setosa": "10", "versicolor": "9", "virginica": "nan"})
    pca = bayesjd.CommonPCA().fit(iris, y)
    result = pca.result_
    assert result.groups == list(pca.classes_) == ["10", "9", "nan"]
    posterior = result.to_arviz()["posterior"]
    assert list(posterior["B"].row_name.values) == list(iris.columns) == result.channels
    assert posterior["eigenvalues"].sel(matrix=1).group == "9"
    summary = arviz.summary(result.to_arviz(names=True), var_names=["B", "eigenvalues"])
    assert {"B[petal_width, 0]", "eigenvalues[10, 3]"} <= set(summary.index)


@pytest.mark.parametrize("options", [{}, {"components": 2}, {"basis": "nonorthogonal"}], ids=str)
def test_the_draws_of_filters_and_patterns_have_the_engines_summaries(options, tmp_path):
    epochs, y = mixed_trials()
    frame = pandas.DataFrame(np.hstack(list(epochs)).T, columns=["C3", "Cz", "C4"])
    fitted = bayesjd.fit(frame, labels=y.repeat(100), analysis="csp", out=tmp_path, **options)
    assert len(pickle.dumps(fitted)) < 3 * fitted.draws["B"].nbytes + 50_000
    for result in (fitted, pickle.loads(pickle.dumps(fitted)), bayesjd.load(tmp_path)):
        draws = {**result.draws}
        for name in ("filters", "patterns"):
            estimate = getattr(result, name)
            assert np.allclose(draws[name].mean(axis=(0, 1)), estimate.mean)
            assert np.allclose(draws[name].std(axis=(0, 1), ddof=1), estimate.sd)
        patterns = result.to_arviz()["posterior"]["patterns"]
        assert np.array_equal(patterns.sel(channel="C4"), draws["patterns"][:, :, 2])


def test_the_engines_warnings_are_pythons():
    with pytest.warns(bayesjd.FitWarning) as caught:
        result = bayesjd.fit(VOWELS, 3, max_draws=8)
    assert [str(warning.message) for warning in caught] == result.warnings
    assert "did not converge" in result.warnings[0] and caught[0].filename == __file__
    with pytest.warns(bayesjd.FitWarning, match="data set 'vowels': M = 3 did not converge"):
        bayesjd.batch({"vowels": VOWELS}, components=3, max_draws=8)


@pytest.mark.parametrize(
    "call, right",
    [
        (lambda: bayesjd.fit(VOWELS, n_components=3), "'components'"),
        (lambda: bayesjd.fit(VOWELS, max_draw=3), "'max_draws'"),
        (lambda: bayesjd.fit(VOWELS, random_state=3), "'seed'"),
        (lambda: bayesjd.fit(VOWELS, noise_shape=3), "model.prior.noise_shape"),
        (lambda: bayesjd.CSP(n_component=3), "'n_components'"),
        (lambda: bayesjd.ICA(seed=3), "'random_state'"),
        (lambda: bayesjd.ICA().apply(None, exlude=[0]), "'exclude'"),
        (lambda: bayesjd.SOBI(options={"lag": 3}).fit(np.eye(3)), "'lags'"),
    ],
)
def test_a_wrong_keyword_suggests_the_right_one(call, right):
    with pytest.raises(TypeError, match=right) as caught:
        call()
    assert isinstance(caught.value, ValueError)
