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
        ("engine/schema.cpp", '#include "bayesjd/engine/model.hpp"', "in a circle"),
        ("app/cli/flags.cpp", '#include "commands.hpp"', "in a circle"),
        ("engine/chain.cpp", '#include "bayesjd/data/formats/text.hpp"', "of a later folder"),
        ("engine/chain.cpp", "// as under the Wishart likelihood", 'names "Wishart"'),
        ("app/output/export.cpp", '"noise_variance"', "of samplers/common/"),
        ("app/output/export.cpp", '"orthogonal"', "of samplers/orthogonal/"),
        ("python/bayesjd/_draws.py", '"nonorthogonal"', "of samplers/mixing/"),
        ("samplers/mixing/mode.cpp", '#include "bayesjd/samplers/orthogonal/mode.hpp"', "names"),
        ("engine/chain.cpp", "#include <malloc.h>", "differs between systems"),
        ("engine/chain.cpp", "draws(rows, Eigen::all)", "Eigen 5 lacks"),
        ("data/formats/stray.cpp", "", "has no header"),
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
