"""What scripts/run prints on a machine that has nothing yet. The system's tools are stand-ins."""

import shutil
import subprocess

from conftest import ROOT

PAGES = "seq 1000"


def first_run(folder, **tools):
    scripts = shutil.copytree(ROOT / "scripts", folder / "scripts")
    path = folder / "bin"
    path.mkdir()
    for name in ("bash", "dirname", "env", "getconf", "readlink", "seq"):
        (path / name).symlink_to(shutil.which(name))
    for name, command in tools.items():
        tool = path / name.replace("_", "-")
        tool.write_text(f"#!/bin/sh\n{command}\n")
        tool.chmod(0o755)
    return subprocess.run([scripts / "run"], env={"PATH": path}, capture_output=True, text=True)


def with_ninja(folder, ninja):
    program = folder / "build/program/bin/bayesjd"
    program.parent.mkdir(parents=True)
    program.symlink_to(shutil.which("pwd"))
    return first_run(folder, apt_get=PAGES, sudo='"$@"', cmake=PAGES, ninja=ninja)


def test_a_first_run_prints_a_few_lines_and_then_the_result(tmp_path):
    done = with_ninja(tmp_path, "seq -f '[%g/400] Building' 400")
    assert done.stderr.startswith("Installing") and "200 of 400 steps" in done.stderr
    assert len(done.stderr.splitlines()) < 10
    assert done.returncode == 0 and done.stdout.startswith("/")


def test_nothing_is_said_of_compiling_if_there_is_nothing_to_compile(tmp_path):
    done = with_ninja(tmp_path, "echo '[0/2] Re-checking'; echo 'ninja: no work to do.'")
    assert done.returncode == 0 and "ompiling" not in done.stderr and "ninja:" not in done.stderr


def test_when_the_compiler_fails_its_words_are_shown_and_nothing_runs(tmp_path):
    done = with_ninja(tmp_path, "echo '[1/40] Building'; echo 'x.cpp:1: error'; exit 1")
    assert done.returncode == 1 and done.stderr.endswith("x.cpp:1: error\n") and not done.stdout


def test_when_apt_fails_its_own_words_are_shown(tmp_path):
    done = first_run(tmp_path, apt_get="echo E: the disk is full; exit 100", sudo='"$@"')
    assert done.returncode == 1 and done.stderr.endswith("E: the disk is full\n")


def test_on_macos_it_names_the_homebrew_packages_of_the_manual(tmp_path):
    done = first_run(tmp_path, uname="echo Darwin")
    (command,) = (line for line in done.stderr.splitlines() if line.startswith("  brew install"))
    manual = (ROOT / "docs/install.md").read_text().replace("\\\n", "")
    assert done.returncode == 1 and " ".join(command.split()) in " ".join(manual.split())
