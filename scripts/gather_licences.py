"""Copies the licences of the libraries that the wheels contain into one folder, with an index."""

import argparse
import importlib.metadata
import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

INTRODUCTION = """\
This wheel contains the libraries below, and the file of each one's name has its licence.
The distributor that is named offers the source of that version. Libraries under the LGPL are
separate files in the folder bayesjd.libs, which you may replace.

The C++ library of GCC is linked in under the GCC Runtime Library Exception.

"""


class Library(NamedTuple):
    name: str
    version: str
    distributor: str
    licence: str


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout.strip()


def debian_licence(copyright_file: Path) -> str:
    """Debian's file only points to the usual licences, so their texts are added."""
    text = copyright_file.read_text()
    names = sorted(set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text)))
    return "\n\n".join([text, *(Path(name).read_text() for name in names)])


def from_debian_source(folder: Path) -> Library:
    version = output_of("dpkg-parsechangelog", "-l", folder / "debian/changelog", "-S", "Version")
    return Library(folder.name, version, "Debian", debian_licence(folder / "debian/copyright"))


def from_debian_package(package: str) -> Library:
    fields = output_of("dpkg-query", "-W", "-f", "${source:Package} ${source:Version}", package)
    name, version = fields.split()
    licence = debian_licence(Path("/usr/share/doc", package, "copyright"))
    return Library(name, version, "Debian", licence)


def from_conda(environment: Path, name: str) -> Library:
    (listing,) = environment.glob(f"conda-meta/{name}-[0-9]*.json")
    record = json.loads(listing.read_text())
    files = sorted(Path(record["extracted_package_dir"], "info/licenses").iterdir())
    licence = "\n\n".join(file.read_text() for file in files)
    return Library(name, record["version"], "conda-forge", licence)


def from_nanobind() -> Iterator[Library]:
    """nanobind carries robin-map, whose licence is the comment at the top of its header."""
    package = importlib.metadata.distribution("nanobind")
    files = {file.name: file for file in package.files or []}
    yield Library("nanobind", package.version, "PyPI", files["LICENSE"].read_text())
    notice = files["robin_map.h"].read_text().partition("*/")[0]
    yield Library("robin-map", f"in nanobind {package.version}", "PyPI", notice)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sources", type=Path, nargs="+", help="unpacked Debian sources")
    parser.add_argument("--debian", nargs="+", help="installed Debian packages")
    parser.add_argument("--environment", type=Path, help="a conda environment")
    parser.add_argument("--conda", nargs="+", help="packages of that environment")
    given = parser.parse_args()
    libraries = [
        *map(from_debian_source, given.sources),
        *map(from_debian_package, given.debian),
        *(from_conda(given.environment, name) for name in given.conda),
        *from_nanobind(),
    ]
    given.folder.mkdir()
    index = INTRODUCTION
    for library in sorted(libraries):
        (given.folder / f"{library.name}.txt").write_text(library.licence)
        index += f"{library.name} {library.version}, from {library.distributor}\n"
    (given.folder / "README.txt").write_text(index)


if __name__ == "__main__":
    main()
