"""Gather the licences of everything in the bundle. The spec file calls this."""

import json
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

_WORDS = ("licen", "copying", "notice")
_BUILD_TOOLS = {"pip", "build", "pyproject_hooks"}
# Qt's wheel for Windows carries the terms of its commercial licence, which we do not hold.
_NOT_OURS = "LicenseRef-Qt-Commercial"
_INTRODUCTION = """MERIT Lookup is under the MIT licence. It is bundled with the software below,
whose licences are in the folders beside this file.

Qt and PySide6 are copyright The Qt Company Ltd. and other contributors. They are used under the
LGPL, version 3 (LGPL-3.0.txt, which builds on GPL-3.0.txt), as unmodified shared libraries. You may
change them, and debug your changes. To run the programs with your own build, put its libraries in
place of those in the folders PySide6 and shiboken6. On macOS, then sign the app again with
"codesign --force --deep --sign -".

{source}

"""
_PUBLISHED = """\
Qt-third-party.txt has the notices of the code inside Qt. You can get the complete source of this
Qt and PySide6, free of charge, from the page that offers this bundle:
  {page}
It is in these files:
{files}"""
_PRIVATE = """\
This bundle was built for its builder's own use, without Qt's source. Qt-third-party.txt lists the
code inside Qt. Before passing it on, follow the project's docs/publishing.md."""


def _copy(source: Path, folder: Path, name: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, folder / name)


def _python_packages(folder: Path) -> Iterable[str]:
    for package in sorted(metadata.distributions(), key=lambda x: x.name.lower()):
        if package.name in _BUILD_TOOLS:
            continue
        for file in package.files or ():
            is_licence = any(word in file.name.lower() for word in _WORDS) or file.suffix == ".spdx"
            is_text = file.suffix not in (".py", ".pyc") and ".." not in file.parts
            if is_licence and is_text and _NOT_OURS not in file.name:
                _copy(Path(file.locate()), folder / package.name, "-".join(file.parts[-2:]))
        terms = package.metadata.get_all("License-Expression") or package.metadata.get_all(
            "License"
        )
        first_line = (terms or ["see its folder"])[0].partition("\n")[0]
        if package.name.lower().startswith(("pyside6", "shiboken6")):
            first_line = "LGPL-3.0-only"  # of the licences that it offers
        yield f"{package.name} {package.version}: {first_line}"


def _python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    names = ("LICENSE.txt", "LICENSE_PYTHON.txt")  # conda-forge's has the second on Windows
    found = [place / name for place in places for name in names if (place / name).is_file()]
    if not found:
        sys.exit("This Python has no LICENSE.txt to put in the bundle. Build with another one.")
    _copy(found[0], folder / "Python", "LICENSE.txt")
    return f"Python {sys.version.split()[0]}: PSF-2.0"


def _conda_libraries(folder: Path, binaries: Iterable[str]) -> Iterable[str]:
    """In conda, libraries such as SQLite are packages of their own, outside Python's licence."""
    bundled = set(map(Path, binaries))
    for record in sorted(Path(sys.base_prefix).glob("conda-meta/*.json")):
        package = json.loads(record.read_bytes())
        name, files = package["name"], {Path(sys.base_prefix, x) for x in package["files"]}
        if name == "python" or not files & bundled:
            continue
        about = Path(package["extracted_package_dir"], "info")
        if not about.is_dir():
            sys.exit(f"The licence of {name} is not in conda's cache. Install {name} again.")
        if (about / "licenses").is_dir():  # SQLite, in the public domain, has none
            shutil.copytree(about / "licenses", folder / name, dirs_exist_ok=True)
        yield f"{name} {package['version']}: {package['license']}"


def _system_libraries(folder: Path, binaries: Iterable[str]) -> Iterable[str]:
    """On Linux some of the system's libraries are bundled. Debian's tools say whose they are."""
    names = {f"*/{Path(x).name}" for x in binaries if x.startswith(("/lib", "/usr/lib"))}
    if not names:
        return
    if not shutil.which("dpkg"):
        sys.exit("Build on Debian or Ubuntu, so that the system libraries' licences can be found.")
    owners = subprocess.run(["dpkg", "-S", *names], capture_output=True, text=True, check=True)
    for package in sorted({line.split(":")[0] for line in owners.stdout.splitlines()}):
        _copy(Path("/usr/share/doc", package, "copyright"), folder / "system", f"{package}.txt")
        yield f"{package}: see system/{package}.txt"
    shutil.copytree("/usr/share/common-licenses", folder / "system/common-licenses")


def _icu(folder: Path, binaries: Iterable[str]) -> Iterable[str]:
    """Qt's wheel for Linux brings this library without its licence, which Debian's copy has."""
    if any("libicuuc" in Path(x).name for x in binaries):
        if not (found := sorted(Path("/usr/share/doc").glob("libicu[0-9]*/copyright"))):
            sys.exit("Install the packages in debian-packages.txt, which bring ICU's licence.")
        _copy(found[-1], folder / "ICU", "copyright.txt")
        yield "ICU: see ICU/copyright.txt"


def _qt_source(folder: Path, source: Path) -> str:
    if not source.is_dir():
        return _PRIVATE
    _copy(source / "Qt-third-party.txt", folder, "Qt-third-party.txt")
    files = "\n".join(f"  {path.name}" for path in sorted(source.glob("*.tar.xz")))
    return _PUBLISHED.format(files=files, page=(source / "page.txt").read_text(encoding="utf-8"))


def collect(folder: Path, binaries: Sequence[str], qt_source: Path) -> None:
    shutil.copytree(Path(__file__).with_name("licences"), folder)
    lines = [_python(folder), *_conda_libraries(folder, binaries), *_python_packages(folder)]
    lines += [*_system_libraries(folder, binaries), *_icu(folder, binaries)]
    introduction = _INTRODUCTION.format(source=_qt_source(folder, qt_source))
    text = introduction + "\n".join(lines) + "\n"
    (folder / "README.txt").write_text(text, encoding="utf-8")
