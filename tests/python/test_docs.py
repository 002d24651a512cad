"""The README's and the manual's commands and snippets, as typed."""

import re
import subprocess
import sys

import pytest
from conftest import ROOT, external_data, program, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_commands_and_snippets_work(page, tmp_path):
    for name in ("scripts", "configs", "examples", "build"):
        (tmp_path / name).symlink_to(ROOT / name)
    ci_steps = (ROOT / ".ci/run").read_text().splitlines()
    printed = ""
    for line in "".join(blocks(page, "sh")).splitlines():
        command = line.split("  #")[0].strip()
        if command not in ci_steps:  # those have run before this test, and one of them runs it
            path = f"{sys.prefix}/bin:/usr/bin:/bin"
            done = subprocess.run(
                ["bash", "-c", f"PATH={path}; {command}"],
                cwd=tmp_path,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stderr
            printed += done.stdout
    for line in "".join(blocks(page, "text")).splitlines():
        if line.startswith(
            ("*", "Selected")
        ):  # the other rows, and later columns, vary with the processor
            assert line.split()[:3] in [row.split()[:3] for row in printed.splitlines()]
    if (snippets := blocks(page, "python")) and page.name != "tutorial.md":  # it has its own test
        run(sys.executable, "-c", "\n".join(snippets), cwd=tmp_path)
    for config in blocks(page, "json"):
        (tmp_path / "config.json").write_text(
            config.replace("matrices.npy", "configs/data/vowels.npy")
        )
        program(
            "run", tmp_path / "config.json", "--draws", 20, "--out", tmp_path / "json", "--force"
        )
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize("source", ["simulated", "physionet"])
def test_the_tutorial_removes_blinks_and_classifies(source, tmp_path):
    if source == "simulated":
        run(sys.executable, ROOT / "examples/python/make_recording.py", tmp_path / "recording.edf")
    else:
        (tmp_path / "recording.edf").symlink_to(external_data("eeg/S001R06.edf"))
    script = "\n".join(blocks(ROOT / "docs/tutorial.md", "python"))
    printed = run(sys.executable, "-c", script, cwd=tmp_path)
    assert re.search(r"component \d+: eye blink, probability \S+ support (1.00|0.9)", printed)
    before, after = map(int, re.findall(r"Fpz \w+: (\d+) uV", printed))
    assert after < 0.7 * before
    power = re.search(r"has (\S+) to (\S+) uV\^2", printed)
    erp = re.search(r"between (\S+) and (\S+) uV", printed)
    assert 0 < float(power[1]) < float(power[2]) and float(erp[1]) < float(erp[2])
    if source == "simulated":  # a single run of PhysioNet has only 15 trials
        assert int(re.search(r"interval: (\d+)%", printed)[1]) > 70
        assert {"C3", "Cz"} <= set(re.findall(r"strongest at (\w+)", printed))
        assert "<title>C3: " in (tmp_path / "results/tutorial/report.html").read_text()
