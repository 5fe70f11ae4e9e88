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
from concurrent.futures import ThreadPoolExecutor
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


def _test_and_build(python: Path, source: Path) -> bool:
    """Side by side, as the build keeps only one core busy. Returns whether the tests passed."""
    variables = wine_setup.developer()
    install = ("-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "-e", ".")
    wine.run(python, *install, folder=source, **variables)
    with ThreadPoolExecutor() as pool:
        building = pool.submit(
            wine.capture, python, "packaging/build_bundle.py", folder=source, **variables
        )
        tests = ("-m", "pytest", "--quiet", "-n", "2")
        status = wine.show(python, *tests, folder=source, CI="true", **variables)
    if building.result().returncode:
        sys.exit(f"{building.result().stdout.decode(errors='replace')}\nFAILED: the build")
    return status == 0


def _try() -> None:
    _step("Wine, Windows Python and Inno Setup")
    source, python = _copy_of_checkout(), wine_setup.set_up()
    _step("The tests, and building the zip and the installer")
    tests_passed = _test_and_build(python, source)
    _step("Using both")
    check = ("packaging/check_bundle.py", "--unzip-in", wine_setup.SHARE)
    wine.run(python, *check, folder=source, **wine_setup.developer())
    _step("Upgrading and uninstalling")
    check_installer(source)
    if not tests_passed:  # only now, so that one long run shows every fault
        sys.exit("FAILED: the tests, above. Everything else passed.")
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
