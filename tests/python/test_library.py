"""The installed C++ library, from projects of their own that have other compiler flags."""

import os
import shutil

import pytest
from conftest import BUILD, ROOT, run

FLAGS = {"default": "", "native": "-march=native"}


def build(source, folder, flags, *options, target="all"):
    """Unoptimised: nothing is inlined, and Eigen's assertions are on."""
    options = ("-DCMAKE_BUILD_TYPE=Plain", f"-DCMAKE_CXX_FLAGS={flags}", *options)
    run("cmake", "-G", "Ninja", "-S", source, "-B", folder, *options)
    run("cmake", "--build", folder, "--target", target, "-j", len(os.sched_getaffinity(0)))
    return folder


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


@pytest.fixture(scope="module")
def libraries(prefix, tmp_path_factory):
    native = tmp_path_factory.mktemp("native")
    compiler = shutil.which("clang++") or "c++"  # the quicker one
    option = f"-DCMAKE_CXX_COMPILER={compiler}"
    build(ROOT, native, FLAGS["native"], option, target="bayesjd_library")
    return [next(folder.glob("**/libbayesjd.so")) for folder in (prefix, native)]


def test_the_example_builds_outside_the_checkout(prefix, tmp_path):
    source = shutil.copytree(ROOT / "examples/cpp", tmp_path / "example")
    folder = build(source, tmp_path / "build", "", f"-DCMAKE_PREFIX_PATH={prefix}")
    assert run(folder / "example").startswith("5 components")


def test_every_header_of_a_release_still_compiles_alone(prefix):
    released = {
        "core": "error lending types",
        "diagnostics": "amari",
        "engine": "control draws fit model_result options result",
        "fit": "fit options result",
        "samplers": "bingham model point_estimate simulate",
    }
    headers = [
        prefix / f"include/bayesjd/{folder}/{name}.hpp"
        for folder, names in released.items()
        for name in names.split()
    ]
    paths = ("-I", prefix / "include", "-I/usr/include/eigen3")
    run("c++", "-std=c++20", "-fsyntax-only", "-w", *paths, *headers)


@pytest.mark.parametrize("flags", FLAGS)
def test_a_program_of_the_first_release_works_in_every_pairing(flags, prefix, libraries, tmp_path):
    options = (f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_SKIP_RPATH=ON")
    build(ROOT / "tests/fixtures/program_v1", tmp_path, FLAGS[flags], *options)
    for library in libraries:
        environment = {**os.environ, "LD_LIBRARY_PATH": f"{library.parent}:{tmp_path}"}
        assert run(tmp_path / "program", env=environment).startswith("all is well")


def test_a_program_with_wider_vectors_fits_complex_matrices(prefix, libraries, tmp_path):
    paths = ("-I", prefix / "include", "-I/usr/include/eigen3", "-o", tmp_path / "program")
    source = ROOT / "tests/fixtures/program_complex/main.cpp"
    run("c++", "-std=c++20", FLAGS["native"], *paths, source, libraries[0])
    for library in libraries:
        environment = {**os.environ, "LD_LIBRARY_PATH": str(library.parent)}
        assert run(tmp_path / "program", env=environment).startswith("all is well")


def test_the_library_exports_no_inline_function(libraries):
    for library in libraries:
        lines = run("nm", "--dynamic", "--defined-only", "--demangle", library).splitlines()
        assert any("lend_fit" in line for line in lines)
        assert [line for line in lines if line.split()[1] != "T" and "typeinfo" not in line] == []
