import contextlib
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import bayesjd
import numpy as np
import pytest
from distributed import Client, LocalCluster

ONE_PROCESS = {
    "processes": False,
    "protocol": "tcp",
    "host": "127.0.0.1",
    "dashboard_address": None,
}


def test_a_refused_data_set_costs_only_itself(vowels):
    with ThreadPoolExecutor(2) as executor, pytest.warns(UserWarning, match="'zero' was refused"):
        results = bayesjd.batch({"zero": 0 * vowels, "good": vowels}, executor, components=3)
    assert isinstance(results["zero"], ValueError)
    assert results["good"].document == bayesjd.fit(vowels, 3).document


@pytest.mark.parametrize("place", ["here", "processes", "dask"])
def test_any_error_of_a_data_set_costs_only_itself(place, vowels):
    class Unreadable:
        def __array__(self, *args, **options):
            raise OSError("the server has gone")

    datasets = [{"no": "array"}, threading.Lock(), Unreadable(), vowels]
    with contextlib.ExitStack() as stack, pytest.warns(UserWarning) as warned:
        executor = None
        if place == "processes":
            context = multiprocessing.get_context("spawn")
            executor = stack.enter_context(ProcessPoolExecutor(1, context))
        if place == "dask":
            executor = stack.enter_context(Client(**ONE_PROCESS)).get_executor()
        *errors, result = bayesjd.batch(datasets, executor, components=3, draws=0)
    assert result.components == 3
    assert isinstance(errors[0], ValueError) and isinstance(errors[0], TypeError)
    assert all(isinstance(error, Exception) for error in errors)
    assert sum(str(warning.message).startswith("data set") for warning in warned) == 3


def test_dask_fits_a_file_again_that_has_changed(vowels, tmp_path):
    with Client(**ONE_PROCESS) as client:
        held = []  # as long as anything holds a future, Dask keeps its result

        class Holding(type(client.get_executor())):
            def _wrap_future(self, future):
                held.append(future)
                return super()._wrap_future(future)

        for count in (20, 10):
            np.save(tmp_path / "x.npy", vowels[:count])
            (result,) = bayesjd.batch([tmp_path / "x.npy"], Holding(client), components=3, draws=0)
            assert len(result.eigenvalues.mode) == count
        assert len(held) == 2


def test_dask_gives_the_local_results_although_a_worker_is_killed(vowels):
    datasets = [np.delete(vowels, n, axis=0) for n in range(16)]
    local = bayesjd.batch(datasets, seed=3)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        processes = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker():
            deadline = time.monotonic() + 60
            while not killed and time.monotonic() < deadline:
                for worker, tasks in client.processing().items():
                    if tasks and not killed:
                        os.kill(processes[worker], signal.SIGKILL)
                        killed.append(worker)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        remote = bayesjd.batch(datasets, executor=client.get_executor(), seed=3)
        killer.join()
    assert killed
    for ours, theirs in zip(local, remote, strict=True):
        assert ours.document == theirs.document
        assert np.array_equal(ours.draws["eigenvalues"], theirs.draws["eigenvalues"])
