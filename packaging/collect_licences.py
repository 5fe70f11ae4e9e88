"""Gather the licences of everything in the bundle. The spec file calls this."""

import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_WORDS = ("licen", "copying", "notice")
_BUILD_TOOLS = {"pip", "build", "pyproject_hooks"}
_INTRODUCTION = """MERIT Lookup is under the MIT licence. It is bundled with the software below,
whose licences are in the folders beside this file.

Qt and PySide6 are used under the LGPL, version 3 (LGPL-3.0.txt, which builds on GPL-3.0.txt). They
are unmodified shared libraries that you may replace. Their source is published by the Qt Project.

"""


def _copy(source: Path, folder: Path, name: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, folder / name)


def _python_packages(folder: Path) -> Iterable[str]:
    for package in sorted(metadata.distributions(), key=lambda x: x.name.lower()):
        if package.name in _BUILD_TOOLS:
            continue
        for file in package.files or ():
            is_licence = any(word in file.name.lower() for word in _WORDS) or file.suffix == ".spdx"
            if is_licence and file.suffix not in (".py", ".pyc") and ".." not in file.parts:
                _copy(Path(file.locate()), folder / package.name, "-".join(file.parts[-2:]))
        terms = package.metadata.get_all("License-Expression") or package.metadata.get_all(
            "License"
        )
        first_line = (terms or ["see its folder"])[0].partition("\n")[0]
        yield f"{package.name} {package.version}: {first_line}"


def _python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").is_file()]
    if not found:
        sys.exit("This Python has no LICENSE.txt to put in the bundle. Build with another one.")
    _copy(found[0], folder / "Python", "LICENSE.txt")
    return f"Python {sys.version.split()[0]}: PSF-2.0"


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


def collect(folder: Path, binaries: Iterable[str]) -> None:
    shutil.copytree(Path(__file__).with_name("licences"), folder)
    lines = [_python(folder), *_python_packages(folder), *_system_libraries(folder, binaries)]
    (folder / "README.txt").write_text(_INTRODUCTION + "\n".join(lines) + "\n", encoding="utf-8")
