"""Fill the folder of wine.py with Wine, Windows Python, its libraries and Inno Setup."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tomllib
from collections.abc import Callable
from pathlib import Path

import wine
from build_bundle import BUILD_TOOLS, CONSTRAINTS, ROOT

SHARE = r"\\files\shared"

_NEEDED = {
    "mmdebstrap": "Debian's package mmdebstrap",
    "bwrap": "Debian's package bubblewrap",
    "Xvfb": "Debian's package xvfb",
    "git": "Debian's package git",
    "npm": "Node.js",
    "micromamba": "conda-forge",
}
# Qt's windows need Wine 10, which Debian 13 has. Inno Setup is a 32-bit program.
_PACKAGES = "wine,wine64,wine32:i386,fonts-wine,fonts-liberation"
_DEBIAN = ("--architectures=amd64,i386", f"--include={_PACKAGES}", "trixie")
_PYTHON = "3.11"
_COMPILER = "innosetup@6.4.1"
# pip judges a requirement's markers by the system that it runs on, and so would leave these out.
_ONLY_ON_WINDOWS = ("colorama", "pefile", "pywin32-ctypes", "tzdata")


def check_needs() -> None:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        sys.exit("This needs Linux on x86-64. On Windows, run build_bundle.py and check_bundle.py.")
    missing = [
        f"{name}, from {source}" for name, source in _NEEDED.items() if not shutil.which(name)
    ]
    if missing:
        sys.exit("\n  ".join(["Install these first:", *missing]))
    if os.geteuid():
        sys.exit(f"Run this as root, which is needed to set up Debian in {wine.DEBIAN}.")
    if wine.FOLDER.is_relative_to(ROOT):
        sys.exit(f"{wine.FOLDER} is in the checkout. Set MERIT_WINE_FOLDER to another folder.")


def _run(*command: str | Path, folder: Path = wine.FOLDER) -> None:
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.exit(f"{done.stdout.decode(errors='replace')}\nFAILED: {command[0]}")


def _once(folder: Path, recipe: object, make: Callable[[], object]) -> None:
    """Make the folder, unless an earlier run finished making it by the same recipe."""
    record = folder.with_suffix(".done")
    if folder.is_dir() and record.is_file() and record.read_text() == repr(recipe):
        return
    print(f"Making {folder}", flush=True)
    record.unlink(missing_ok=True)
    shutil.rmtree(folder, ignore_errors=True)
    make()
    record.write_text(repr(recipe))


def _debian() -> None:
    _run("mmdebstrap", "--variant=apt", *_DEBIAN, wine.DEBIAN)


def _python() -> None:
    # The bundle takes the licences of Python's own libraries from the packages in this cache.
    os.environ["CONDA_PKGS_DIRS"] = str(wine.FOLDER / "conda-packages")
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    _run("micromamba", "create", "--yes", "--prefix", wine.PYTHON, *source, f"python={_PYTHON}")


def _compiler() -> None:
    wine.COMPILER.mkdir()
    _run("npm", "pack", _COMPILER, folder=wine.COMPILER)
    with tarfile.open(next(wine.COMPILER.glob("*.tgz"))) as package:
        package.extractall(wine.COMPILER, filter="data")


def _requirements() -> list[str]:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    return [
        *settings["build-system"]["requires"],
        *settings["project"]["dependencies"],
        *settings["project"]["optional-dependencies"]["test"],
        *BUILD_TOOLS,
        *_ONLY_ON_WINDOWS,
    ]


def _wheels() -> None:
    target = ("--platform", "win_amd64", "--python-version", _PYTHON, "--only-binary", ":all:")
    download = (sys.executable, "-m", "pip", "download", "--dest", wine.WHEELS)
    _run(*download, *target, "--constraint", CONSTRAINTS, *_requirements())


def _new_windows() -> None:
    """Each run starts as a user who has installed nothing."""
    wine.stop()
    shutil.rmtree(wine.PREFIX, ignore_errors=True)
    wine.run("wineboot", "--init")
    # Wine then frames and maximises its own windows, as a virtual screen has nothing else to.
    wine.run("reg", "add", r"HKCU\Software\Wine\X11 Driver", "/v", "Managed", "/d", "N")
    wine.wait()
    shutil.copy(wine.PYTHON / "ucrtbase.dll", wine.DRIVE / "windows/system32")
    (wine.PREFIX / "dosdevices/unc/files/shared").mkdir(parents=True)  # Wine's place for SHARE


def developer() -> dict[str, str]:
    """The variables of one who builds on Windows. Those who only use the programs have none."""
    programs = (wine.PYTHON, wine.PYTHON / "Library/bin", wine.COMPILER / "package/bin")
    return {
        "WINEPATH": ";".join(map(wine.as_windows_sees, programs)),
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": wine.WHEELS.as_uri().replace("file://", "file:///Z:"),
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
    }


def set_up() -> Path:
    """Returns a Windows Python with the libraries of the bundle and the tools of the tests."""
    environment = wine.FOLDER / "venv"
    python = environment / "Scripts/python.exe"

    def libraries() -> None:
        wine.run(
            wine.PYTHON / "python.exe", "-m", "venv", environment, folder=wine.FOLDER, **developer()
        )
        install = ("-m", "pip", "install", "--quiet", "--no-compile")
        wine.run(python, *install, *_requirements(), folder=wine.FOLDER, **developer())

    pins = (_PYTHON, _requirements(), CONSTRAINTS.read_text(encoding="utf-8"))
    _once(wine.DEBIAN, _DEBIAN, _debian)
    _once(wine.PYTHON, _PYTHON, _python)
    _once(wine.COMPILER, _COMPILER, _compiler)
    _once(wine.WHEELS, pins, _wheels)
    _new_windows()
    _once(environment, pins, libraries)
    return python
