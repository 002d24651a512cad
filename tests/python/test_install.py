"""The main job from each way of installing, outside the checkout."""

import shutil
import sys

import pytest
from conftest import ROOT, VOWELS, run

DIST = ROOT / "build/dist"
SELECTED = "Selected M = 3 by BIC. Converged"


def test_the_deb_runs_and_declares_its_libraries(tmp_path):
    (package,) = DIST.glob("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(
        name in depends for name in ("libtbb", "libhdf5", "libsndfile", "libexpat", "libzip")
    )
    assert "python" not in depends
    run("apt-get", "install", "--simulate", package)
    run("dpkg-deb", "--extract", package, tmp_path)
    config = tmp_path / "usr/share/bayesjd/configs/vowels.json"
    assert SELECTED in run(tmp_path / "usr/bin/bayesjd", "run", config, cwd=tmp_path)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_into_a_new_environment(source, tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    commit = run("git", "-C", ROOT, "rev-parse", "HEAD").strip()
    (target,) = (
        DIST.glob("*.whl") if source == "wheel" else [f"git+file://{ROOT}@{commit}#egg=bayesjd"]
    )
    run(tmp_path / "venv/bin/pip", "install", "--cache-dir", ROOT / "build/pip-cache", target)
    shutil.copy(VOWELS, tmp_path)
    script = "import bayesjd, numpy; print(bayesjd.fit(numpy.load('vowels.npy')).components)"
    assert run(tmp_path / "venv/bin/python", "-c", script, cwd=tmp_path) == "3\n"
    assert SELECTED in run(tmp_path / "venv/bin/bayesjd", "fit", "vowels.npy", cwd=tmp_path)
