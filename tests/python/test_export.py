import bayesjd
import cmdstanpy
import numpy as np
import pytest
from conftest import program, run


@pytest.fixture(scope="module")
def exported(stored):
    program("export", stored)
    return stored / "export"


def test_cmdstanpy_reads_the_stan_files(stored, exported):
    load = getattr(cmdstanpy, "from_output_files", None) or cmdstanpy.from_csv
    fit = load(str(exported / "stan"))
    draws = bayesjd.load(stored).draws
    assert fit.column_names[:3] == ("lp__", "B[1,1]", "B[2,1]")
    assert np.array_equal(fit.method_variables()["lp__"].T, draws["log_likelihood"])
    for name in ("B", "eigenvalues", "noise_variance"):
        assert np.array_equal(fit.stan_variable(name), np.concatenate(draws[name]))


def test_the_resamples_are_exported_as_one_chain(stored, tmp_path):
    program("export", stored, "--robust", "--out", tmp_path)
    load = getattr(cmdstanpy, "from_output_files", None) or cmdstanpy.from_csv
    fit = load(str(tmp_path / "stan"))
    resamples = bayesjd.load(stored).resamples
    assert fit.chains == 1 and set(fit.stan_variables()) == set(resamples) == {"B", "eigenvalues"}
    for name, values in resamples.items():
        assert np.array_equal(fit.stan_variable(name), values)


def test_r_posterior_reads_the_table(stored, exported):
    script = """library(posterior)
        draws <- as_draws_df(read.csv(commandArgs(TRUE)[1], check.names = FALSE))
        B <- as_draws_rvars(draws)$B
        cat(nchains(draws), dim(B), format(c(mean(B)[5, 2], mcse_mean(B)[5, 2]), digits = 15))"""
    chains, rows, columns, mean, mcse = map(
        float, run("Rscript", "-e", script, exported / "draws.csv").split()
    )
    result = bayesjd.load(stored)
    assert (chains, rows, columns) == (4, 12, 3)
    assert mean == pytest.approx(result.B.mean[4, 1], rel=1e-10)
    assert mcse == pytest.approx(result.document["B_mcse"][4][1], rel=1e-8)
