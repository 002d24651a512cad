"""The manylinux wheels: what is in them, and whether they run on a system as old as they claim."""

import json
import re
import subprocess
import zipfile
from pathlib import Path

import bayesjd
import numpy as np
import pytest
from conftest import BUILD, ROOT, run

DIST = ROOT / "build/dist/wheels"
WHEELS = sorted(DIST.glob("*.whl"))
WORK = ROOT / "build/manylinux"
FIXTURES = ROOT / "tests/fixtures"
# The C library of RHEL 8. The other two folders add zlib, libgcc_s and, for NumPy, libstdc++.
OLD_SYSTEM = WORK / "conda/x86_64-conda-linux-gnu/sysroot"
OLD_LIBRARIES = f"{OLD_SYSTEM}/lib64:{OLD_SYSTEM}/usr/lib64:{WORK}/conda/lib"
ON_OLD_SYSTEM = (OLD_SYSTEM / "lib64/ld-linux-x86-64.so.2", "--library-path", OLD_LIBRARIES)

pytestmark = pytest.mark.skipif(not WHEELS, reason="`scripts/test-platforms wheels` builds them")
each_wheel = pytest.mark.parametrize("wheel", WHEELS, ids=lambda path: path.name.split("-")[2])

FITS = {
    "configs/data/penguins.csv": {"analysis": "cpca", "group": "species"},
    "tests/fixtures/recordings/ok.edf": {"analysis": "bss"},
    "tests/fixtures/formats/v73.mat": {"components": 1},
}
FIT_AND_LOOK = """
import json, os, sys, bayesjd
fits = [bayesjd.fit(path, **options).B.mode.tolist() for path, options in json.loads(sys.argv[1])]
mapped = {line.split()[-1] for line in open("/proc/self/maps") if ".so" in line}
print(json.dumps([os.confstr("CS_GNU_LIBC_VERSION"), sorted(mapped), fits]))
"""


def test_there_is_a_wheel_for_every_supported_python():
    least = re.search(r'requires-python = ">=3\.(\d+)"', (ROOT / "pyproject.toml").read_text())
    tags = [f"cp3{minor}-cp3{minor}" for minor in range(int(least[1]), 12)] + ["cp312-abi3"]
    assert ["-".join(wheel.name.split("-")[2:4]) for wheel in WHEELS] == tags


def test_the_wheel_beside_the_deb_is_one_of_them():
    (beside,) = DIST.parent.glob("bayesjd-*.whl")
    assert beside.read_bytes() == (DIST / beside.name).read_bytes()


@each_wheel
def test_auditwheel_grants_the_tag_and_the_wheel_is_small(wheel):
    shown = " ".join(run(ROOT / "build/python-packaging/bin/auditwheel", "show", wheel).split())
    assert int(re.search(r'following platform tag: "manylinux_2_(\d+)_', shown)[1]) <= 28
    assert wheel.stat().st_size < 15e6


@each_wheel
def test_no_binary_can_reach_a_network_or_clash_with_another_module(wheel, tmp_path):
    zipfile.ZipFile(wheel).extractall(tmp_path)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    binaries = [path for path in files if path.read_bytes().startswith(b"\x7fELF")]
    assert {"bayesjd", "_core"} <= {path.name.split(".")[0] for path in binaries}
    for binary in binaries:
        called = set(re.findall(r" [Uw] (\w+)", run("nm", "-D", binary)))
        assert called and not called & {"socket", "connect", "getaddrinfo", "gethostbyname"}
    (module,) = tmp_path.glob("bayesjd/_core*.so")
    assert run("nm", "-D", "--defined-only", "-j", module).split() == ["PyInit__core"]


@each_wheel
def test_each_library_in_a_wheel_has_its_licence(wheel):
    archive = zipfile.ZipFile(wheel)
    licensed = {
        Path(entry.filename).stem.removeprefix("lib")
        for entry in archive.infolist()
        if "/licenses/bundled/" in entry.filename and entry.file_size > 500
    }
    shared = re.findall(r"bayesjd\.libs/lib(\w+)-", " ".join(archive.namelist()).lower())
    package_of = {"mp3lame": "lame", "vorbisenc": "vorbis"}
    assert "sndfile" in shared and {package_of.get(name, name) for name in shared} <= licensed
    assert {"hdf5", "zip", "onetbb", "eigen3", "pcg-cpp", "nanobind"} <= licensed


@pytest.fixture(scope="module", params=sorted(WORK.glob("python3*")), ids=lambda path: path.name)
def installed(request, tmp_path_factory):
    """The bin folder of a new environment that has only the wheel and NumPy."""
    folder = tmp_path_factory.mktemp("venv")
    run(request.param / "bin/python", "-m", "venv", folder)
    run(folder / "bin/pip", "install", "--no-index", "--no-deps", "-f", DIST, "bayesjd")
    run(folder / "bin/pip", "install", "numpy")
    return folder / "bin"


def test_on_an_old_system_a_table_a_recording_and_a_mat_file_are_fitted(installed, tmp_path):
    jobs = [(str(ROOT / path), options) for path, options in FITS.items()]
    python = installed / "python"
    printed = run(*ON_OLD_SYSTEM, python, "-c", FIT_AND_LOOK, json.dumps(jobs), cwd=tmp_path)
    version, mapped, fits = json.loads(printed)
    assert version == "glibc 2.28"
    assert not [path for path in mapped if path.startswith(("/usr/", "/lib"))]
    for (path, options), mode in zip(jobs, fits, strict=True):
        np.testing.assert_allclose(mode, bayesjd.fit(path, **options).B.mode, atol=1e-4)


def outcome(program, path, analysis, folder):
    """The refusal or else the channels, and the eigenvalues at the mode."""
    words = [*program, "fit", path, "--analysis", *analysis.split(), "--draws", "0", "--quiet"]
    done = subprocess.run([*words, "--out", folder, "--force"], capture_output=True)
    if done.returncode != 0:
        return done.stderr, []
    result = json.loads((folder / "result.json").read_text())
    return result.get("channels"), result["eigenvalues"]["mode"]


@pytest.mark.parametrize("installed", [WORK / "python3.12"], indirect=True, ids=["abi3"])
def test_the_program_reads_every_fixture_as_the_local_build_does(installed, tmp_path):
    (program,) = installed.parent.glob("lib/*/site-packages/bayesjd.scripts/bayesjd")
    on_old_system = ["env", f"GCONV_PATH={OLD_SYSTEM}/usr/lib64/gconv", *ON_OLD_SYSTEM, program]
    fitted = set()
    for folder in ("formats", "hermitian", "oddities", "recordings"):
        for path in sorted((FIXTURES / folder).iterdir()):
            for analysis in ("matrices", "bss --lags 1"):
                job = (path, analysis, tmp_path / "out")
                words, numbers = outcome([BUILD / "bin/bayesjd"], *job)
                wheel_words, wheel_numbers = outcome(on_old_system, *job)
                assert wheel_words == words, path
                np.testing.assert_allclose(wheel_numbers, numbers, rtol=1e-6, err_msg=str(path))
                fitted |= {path.suffix} if numbers else set()
    assert {".edf", ".flac", ".gz", ".mat", ".mp3", ".npz", ".set", ".xlsx"} <= fitted
