"""The pages as headless Chromium builds them."""

import json
import re
import shutil
from urllib.parse import unquote

import pytest
from conftest import ROOT, VOWELS, program, run


def rendered(page, tmp_path):
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'browser'}"]
    dom = run("chromium", *flags, "--dump-dom", page.as_uri(), timeout=120)
    assert not re.search(r"<script|<link|<img|<iframe|src=|url\(|\bnan\b", dom, re.IGNORECASE)
    return dom


@pytest.mark.parametrize(
    "config, sections",
    [
        ("vowels", ["BIC (lower is better)", "B: robust sd", "intervals come from resampling"]),
        ("sources", ["spectrum", "Patterns"]),
        ("patterns", ["that the fit did not see", "Patterns"]),
        ("iris", ["0.737 ± 0.0", "<td>setosa</td><td>47.3 ("]),
    ],
)
def test_a_report_starts_with_its_verdict_and_has_its_sections(config, sections, tmp_path):
    program("run", ROOT / f"configs/{config}.json", "--out", tmp_path / "out")
    dom = rendered(tmp_path / "out/report.html", tmp_path)
    assert re.search(
        r'</h1>\s*<p class="verdict[^"]*">[^<]*(common components|well determined|classified)', dom
    )
    for words in [
        *sections,
        "eigenvalue, with its",
        "Residuals",
        "rank of log-likelihood",
    ]:
        assert words in dom
    assert dom.index("<h3>Component 1") < dom.index("<summary>Diagnostics") < dom.index("Residuals")
    assert "marginal likelihood" not in dom


def test_a_complex_report_shows_sizes_and_phases(tmp_path):
    program("run", ROOT / "configs/spectra.json", "--out", tmp_path / "out")
    dom = rendered(tmp_path / "out/report.html", tmp_path)
    mode = json.loads((tmp_path / "out/result.json").read_text())["patterns"]["mode"]
    for real, imaginary in zip(*(zip(*mode[part], strict=True) for part in mode), strict=True):
        sizes = list(map(abs, map(complex, real, imaginary)))
        assert f"phase against channel {sizes.index(max(sizes)) + 1}" in dom
    assert dom.count(">size</text>") == 3 and "Patterns: phase in degrees" in dom


def test_a_hierarchy_draws_ellipses_and_says_what_is_shared(tmp_path):
    program("run", ROOT / "configs/iris.json", "--basis", "partial", "--out", tmp_path / "out")
    dom = rendered(tmp_path / "out/report.html", tmp_path)
    assert re.search(r'<p class="verdict[^"]*">[^<]*share 2 of their 4 eigenvectors', dom)
    for title in ["Two shared directions", "A shared direction and another", "axes differ most"]:
        assert dom.index(title) < dom.index("<td>24.309</td>") < dom.index("<h3>Component 1")


def test_names_stay_text(tmp_path):
    table = (ROOT / "configs/data/iris.csv").read_text()
    path = tmp_path / "<img>.csv"
    path.write_text(table.replace("petal_width", "<script>").replace("setosa", "</svg><script>"))
    program("fit", path, "--analysis", "cpca", "--out", tmp_path / "out")
    dom = rendered(tmp_path / "out/report.html", tmp_path)
    assert ">&lt;script&gt;</text>" in dom
    assert "&lt;/svg&gt;&lt;script&gt;" in dom


def test_the_report_stays_small_at_64_channels(tmp_path):
    config = {
        "data": {"simulate": {"size": 64, "count": 2, "trials": 100}},
        "analysis": "csp",
        "stop": {"draws": 600},
    }
    (tmp_path / "wide.json").write_text(json.dumps(config))
    program("run", tmp_path / "wide.json", "--out", tmp_path / "out")
    assert (tmp_path / "out/report.html").stat().st_size < 3e6
    assert "Patterns: robust sd" in rendered(tmp_path / "out/report.html", tmp_path)


def test_a_batch_has_an_index_whose_links_lead_to_the_reports(tmp_path):
    files = [shutil.copy(VOWELS, tmp_path / name) for name in ("a #1?.npy", "<script>.npy")]
    program(
        "batch", ROOT / "configs/vowels.json", *files, "--components", 3, "--out", tmp_path / "out"
    )
    links = re.findall(r'href="([^"]*)"', rendered(tmp_path / "out/index.html", tmp_path))
    assert len(links) == 2
    assert all((tmp_path / "out" / unquote(link)).exists() and "#" not in link for link in links)
