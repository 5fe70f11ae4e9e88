"""Test, build, install, use, upgrade and uninstall the Windows programs, under Wine on Linux.

It exits with 0 only if all of that passed, and then leaves the installer and the zip in dist/.
What it sets up is kept for the next run in ~/.cache/merit-windows, or in MERIT_WINE_FOLDER.
"""

import argparse
import fcntl
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import wine
import wine_setup
from build_bundle import DIST, ROOT
from check_bundle import virtual_screen
from wine_checks import check_installer

_STARTED = time.monotonic()


def _step(name: str) -> None:
    print(f"\n== {name} (at {time.monotonic() - _STARTED:.0f} s)", flush=True)


def _copy_of_checkout() -> Path:
    """As it is now, committed or not. Windows' build files then stay out of the checkout."""
    copy = wine.FOLDER / "source"
    shutil.rmtree(copy, ignore_errors=True)
    listing = ("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    for name in os.fsdecode(subprocess.check_output(listing, cwd=ROOT)).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    return copy


def _try() -> None:
    _step("Wine, Windows Python and Inno Setup")
    source, python = _copy_of_checkout(), wine_setup.set_up()

    def run_python(*arguments: str) -> None:
        wine.run(python, *arguments, folder=source, CI="true", **wine_setup.developer())

    _step("The tests")
    run_python("-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "-e", ".")
    run_python("-m", "pytest", "--quiet", "-n", "2")
    _step("The zip and the installer")
    run_python("packaging/build_bundle.py")
    _step("Using both")
    run_python("packaging/check_bundle.py", "--unzip-in", wine_setup.SHARE)
    _step("Upgrading and uninstalling")
    check_installer(source)
    _step("Passed")
    DIST.mkdir(exist_ok=True)
    for built in sorted(source.glob("dist/*")):
        print(Path(shutil.copy(built, DIST / f"{built.name}.partial")).replace(DIST / built.name))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    wine_setup.check_needs()
    wine.FOLDER.mkdir(parents=True, exist_ok=True)
    with (wine.FOLDER / "lock").open("w") as lock, virtual_screen() as display:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            sys.exit(f"Another run is using {wine.FOLDER}. Wait for it, or set MERIT_WINE_FOLDER.")
        os.environ["DISPLAY"] = display
        try:
            _try()
        finally:
            wine.stop()


if __name__ == "__main__":
    main()
