import os
import pickle
import signal
import subprocess
import sys
import threading
import time

import arviz
import bayesjd
import numpy as np
import pytest
from conftest import ROOT, VOWELS

ENDLESS = {"components": 3, "warmup": 10**9}


def test_python_and_the_command_line_give_the_same_numbers(vowels, stored):
    loaded = bayesjd.load(stored)
    for data in (vowels, VOWELS, np.asfortranarray(vowels), vowels.tolist()):
        result = bayesjd.fit(data, components="all", seed=7)
        assert result.document == loaded.document
        assert result.draws.keys() == loaded.draws.keys()
        assert all(np.array_equal(result.draws[name], loaded.draws[name]) for name in loaded.draws)
    assert (result.components, result.B.mean.shape) == (3, (12, 3))
    assert np.allclose(result.draws["B"].mean((0, 1)), result.B.mean, rtol=0, atol=1e-12)


def test_results_pickle_and_can_be_written(vowels, tmp_path):
    result = bayesjd.fit(vowels, range(2, 5), ess=np.int64(100), out=tmp_path)
    for copy in (pickle.loads(pickle.dumps(result)), bayesjd.load(tmp_path)):
        assert np.array_equal(copy.eigenvalues.upper, result.eigenvalues.upper)
        assert np.array_equal(copy.draws["B"], result.draws["B"])
    assert (tmp_path / "report.html").exists()
    with pytest.raises(ValueError, match="already holds"):
        bayesjd.fit(vowels, out=tmp_path)


def test_stored_version_1_results_load():
    assert bayesjd.load(ROOT / "tests/fixtures/result_v1").draws["B"].shape == (2, 8, 3, 2)
    assert bayesjd.load(ROOT / "tests/fixtures/cpca_v1").explained.mean.shape == (3, 4)


def test_bad_input_raises_the_engines_message(vowels, tmp_path):
    broken = vowels.copy()
    broken[1, 2, 0] = np.nan
    for data, options, message in [
        (broken, {}, "matrix 2, row 3, column 1"),
        (np.ma.masked_greater(vowels, 0), {}, "is NaN"),
        (vowels * 1j, {}, "complex"),
        (vowels[:0], {}, "is empty"),
        (vowels, {"components": 13}, "use 1 to 12"),
        (vowels, {"config": {"stop": {"rhta": 2}}}, "stop.rhat"),
        (vowels, {"threads": -2}, "threads is -2"),
        (vowels, {"labels": range(27)}, "no meaning"),
    ]:
        with pytest.raises(ValueError, match=message):
            bayesjd.fit(data, **options)
    with pytest.raises(ValueError, match="cannot be loaded"):
        bayesjd.load(tmp_path)


def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_fit(vowels):
    def interrupt():
        time.sleep(0.3)
        os.kill(os.getpid(), signal.SIGINT)  # reached only if the fit has released the GIL

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
    thread = threading.Thread(target=interrupt)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        bayesjd.fit(vowels, **ENDLESS)
    thread.join()


@pytest.mark.parametrize("options", [ENDLESS, {"components": 3, "draws": 0}])
def test_the_interpreter_exits_quietly_while_a_daemon_thread_fits(options):
    script = f"""
import atexit, threading, time
atexit.register(lambda: print(bayesjd.fit(path, 3, draws=0).components))
import bayesjd

class SlowToEnd:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)

def fit_for_ever():
    while True:
        bayesjd.fit(path, **{options}, progress=lambda line: None)

import sys
path, sys.slow = {str(VOWELS)!r}, SlowToEnd()
threading.Thread(target=fit_for_ever, daemon=True).start()
time.sleep(0.3)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "3\n", "")


def test_progress_goes_to_a_function_or_to_standard_error(vowels, capsys):
    lines = []
    bayesjd.fit(vowels, progress=lines.append)
    assert lines[-1].startswith("scored 12 of 12 models")
    assert capsys.readouterr().err == ""
    bayesjd.fit(vowels, progress=True)
    assert "of 12 models" in capsys.readouterr().err


def test_arviz_agrees_on_rhat_and_ess(stored):
    result = bayesjd.load(stored)
    for data in (result.to_arviz(), result.to_datatree()):
        watched = data["posterior"]
        watched = watched.to_dataset() if hasattr(watched, "to_dataset") else watched
        variance = watched["noise_variance"]
        watched = watched[["B"]].assign(
            lp=data["sample_stats"]["lp"],
            strength=(watched["eigenvalues"] ** 2).mean("matrix") ** 0.5,
            arithmetic=variance.mean("matrix"),
            harmonic=1 / (1 / variance).mean("matrix"),
        )
        ours = result.models[2]

        def values(diagnostic):
            return np.concatenate([item.values.ravel() for item in diagnostic.data_vars.values()])

        assert values(arviz.rhat(watched)).max() == pytest.approx(ours["max_rhat"], rel=1e-5)
        bulk = arviz.ess(watched, method="bulk")
        tail = arviz.ess(watched, method="tail", prob=(0.05, 0.95))
        assert values(bulk).min() == pytest.approx(ours["min_ess_bulk"], rel=1e-6)
        assert values(tail).min() == pytest.approx(ours["min_ess_tail"], rel=1e-6)
