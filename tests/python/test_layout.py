"""The layout check passes the project, and catches each kind of fault."""

import shutil
import subprocess
import sys

import pytest
from conftest import ROOT


def check(root):
    script = ROOT / "scripts/check_layout.py"
    return subprocess.run([sys.executable, script, root], capture_output=True, text=True)


def test_the_project_passes():
    assert check(ROOT).returncode == 0


@pytest.mark.parametrize(
    "name, line, complaint",
    [
        ("engine/record.cpp", '#include "bayesjd/engine/model.hpp"', "in a circle"),
        ("cli/flags.cpp", '#include "commands.hpp"', "in a circle"),
        ("core/limits.cpp", '#include "bayesjd/io/text.hpp"', "of a later folder"),
        ("engine/chain.cpp", "// as under the Wishart likelihood", 'names "Wishart"'),
        ("io/stray.cpp", "", "has no header"),
        ("tests/stray_test.cpp", "", "is not in the folder"),
    ],
)
def test_a_fault_is_caught(name, line, complaint, tmp_path):
    copy = shutil.copytree(
        ROOT, tmp_path / "copy", ignore=shutil.ignore_patterns("build", ".*", "results")
    )
    with (copy / name).open("a") as file:
        print(line, file=file)
    done = check(copy)
    assert done.returncode == 1
    assert complaint in done.stdout
