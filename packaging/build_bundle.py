"""Build the bundle for this system into dist/, from a fresh wheel in a fresh environment.

Run ``python packaging/build_bundle.py``. It needs only Python, and Inno Setup on Windows.
A bundle for others needs ``--published-at URL``, which puts Qt's source in dist/ too.
"""

import argparse
import os
import platform
import runpy
import shutil
import subprocess
import sys
import tarfile
import venv
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build" / "bundle", ROOT / "dist"
CONSTRAINTS = HERE / "constraints.txt"
BUILD_TOOLS = ("build", "pyinstaller")
QT_SOURCE = WORK / "qt-source"
PROGRAMS = WORK / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
VERSION = runpy.run_path(str(ROOT / "merit_db/support/version.py"))["VERSION"]
NAME = f"merit-lookup-{VERSION}-{platform.system().lower()}-{platform.machine().lower()}"


def _run(*command: str | Path) -> None:
    # Away from the checkout, so that only the installed wheel can be imported.
    subprocess.run(command, check=True, cwd=WORK)


def _freeze(page: str | None) -> Path:
    shutil.rmtree(WORK, ignore_errors=True)
    venv.create(WORK / "venv", with_pip=True)
    python = PROGRAMS / "python"
    install = (python, "-m", "pip", "install", "--quiet", "--constraint", CONSTRAINTS)
    _run(*install, *BUILD_TOOLS)
    _run(python, "-m", "build", "-qq", "--outdir", WORK / "wheel", ROOT)
    _run(*install, *(WORK / "wheel").glob("*.whl"))
    _run(python, HERE / "draw_icon.py", WORK)
    if page:
        _run(python, HERE / "qt_source.py", QT_SOURCE)
        (QT_SOURCE / "page.txt").write_text(page, encoding="utf-8")
    places = ("--distpath", WORK / "frozen", "--workpath", WORK / "scratch")
    _run(python, "-m", "PyInstaller", "--log-level", "WARN", *places, HERE / "merit.spec")
    return WORK / "frozen"


def _windows_installer(frozen: Path, output: Path) -> None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Inno Setup 6")
    compiler = shutil.which("iscc") or shutil.which("iscc", path=usual)
    if compiler is None:
        sys.exit(f"The zip is in {DIST}. For the installer, install Inno Setup 6.3 or later.")
    defines = (f"/DVersion={VERSION}", f"/DBundle={frozen / 'merit-lookup'}", f"/DWork={WORK}")
    _run(compiler, "/Q", *defines, f"/O{output.parent}", f"/F{output.stem}", HERE / "installer.iss")


def _archives(frozen: Path) -> Iterator[Path]:
    if platform.system() == "Windows":
        yield Path(shutil.make_archive(str(WORK / NAME), "zip", frozen, "merit-lookup"))
        _windows_installer(frozen, installer := WORK / f"{NAME}-setup.exe")
        yield installer
    elif platform.system() == "Darwin":
        archive = WORK / f"{NAME}.zip"
        _run("ditto", "-c", "-k", "--keepParent", frozen / "MERIT Lookup.app", archive)
        yield archive
    else:
        with tarfile.open(archive := WORK / f"{NAME}.tar.xz", "w:xz", preset=1) as tar:
            tar.add(frozen / "merit-lookup", "merit-lookup")
        yield archive


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--published-at", metavar="URL", help="the page that will offer the files")
    frozen = _freeze(parser.parse_args().published_at)
    DIST.mkdir(exist_ok=True)
    for source in QT_SOURCE.glob("*.tar.xz"):
        shutil.copy(source, DIST)
    for archive in _archives(frozen):
        built = archive.replace(DIST / archive.name)
        print(f"Built {built} ({built.stat().st_size / 1e6:.0f} MB)", flush=True)
