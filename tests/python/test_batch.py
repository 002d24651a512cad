import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import bayesjd
import numpy as np
import pytest
from distributed import Client, LocalCluster


def test_a_refused_data_set_costs_only_itself(vowels):
    with ThreadPoolExecutor(2) as executor, pytest.warns(UserWarning, match="'zero' was refused"):
        results = bayesjd.batch({"zero": 0 * vowels, "good": vowels}, executor, components=3)
    assert isinstance(results["zero"], ValueError)
    assert results["good"].document == bayesjd.fit(vowels, 3).document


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
