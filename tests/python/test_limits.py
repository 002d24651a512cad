"""The limits that joblib and a cluster set on threads and memory."""

import json
import sys

import bayesjd
import joblib
import pytest
from conftest import VOWELS, mixed_trials, run


@pytest.mark.parametrize(("n_jobs", "threads"), [(None, 1), (-1, 1), (2, 2)])
def test_an_estimator_in_joblibs_worker_keeps_to_its_threads(n_jobs, threads, tmp_path):
    csp = bayesjd.CSP(n_jobs=n_jobs, options={"out": str(tmp_path / "out"), "draws": 0})
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        joblib.Parallel(2)([joblib.delayed(csp.fit)(*mixed_trials())])
    assert json.loads((tmp_path / "out/run.json").read_text())["threads"] == threads


def test_a_tight_limit_on_virtual_memory_raises_memory_error_and_python_goes_on():
    script = f"""
import resource, sys, warnings
import bayesjd, numpy
warnings.simplefilter("ignore")
matrices = numpy.load({str(VOWELS)!r})
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
hard = resource.getrlimit(resource.RLIMIT_AS)[1]
resource.setrlimit(resource.RLIMIT_AS, (used + (int(sys.argv[1]) << 20), hard))
try:
    print(bayesjd.fit(matrices, threads=16).components)
except MemoryError as error:
    print("ulimit -v" in str(error))
resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
print(bayesjd.fit(matrices).components)
"""
    outcomes = {run(sys.executable, "-c", script, mib) for mib in (4, 12, 20, 30, 45, 70, 110, 300)}
    assert outcomes == {"True\n3\n", "3\n3\n"}
