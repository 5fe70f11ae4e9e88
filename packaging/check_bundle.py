"""Install each bundle from dist/ as a user would, and make both programs compute.

Run ``python packaging/check_bundle.py`` after build_bundle.py. On Linux it needs Xvfb.
"""

import argparse
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import macos_version
from access_lists import set_access_list
from build_bundle import CONSTRAINTS, DIST, NAME, PROGRAMS
from transport_file import transport_file

MOST_BYTES, MOST_WINDOWS_ZIP_BYTES, MOST_START_RATIO = 130_000_000, 100_000_000, 1.5
QUIET = ("/VERYSILENT", "/SUPPRESSMSGBOXES")
RATES = ["--phi-t0", "0.4", "--phi-t1", "0.2", "--phi-e0", "0.2", "--phi-e1", "0.4"]
SYSTEM = platform.system()


def expect(what: str, holds: bool) -> None:
    print(f"{'ok' if holds else 'FAILED'}: {what}", flush=True)
    if not holds:
        sys.exit(1)


@contextmanager
def _windows_installation(archive: Path, folder: Path) -> Iterator[Path]:
    subprocess.run([archive, *QUIET, f"/DIR={folder}"], check=True)
    menu = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/MERIT Lookup.lnk")
    expect("a Start menu entry", menu.exists())
    yield folder
    subprocess.run([folder / "unins000.exe", *QUIET], check=True)
    deadline = time.monotonic() + 60  # the uninstaller finishes in a copy of itself
    while (menu.exists() or (folder / "merit-gui.exe").exists()) and time.monotonic() < deadline:
        time.sleep(1)
    expect("the uninstaller removes it", not (menu.exists() or (folder / "merit-gui.exe").exists()))


@contextmanager
def _read_only_windows_folder(archive: Path, folder: Path) -> Iterator[Path]:
    with zipfile.ZipFile(archive) as zipped:
        zipped.extractall(folder)
    programs, paths = folder / "merit-lookup", list(folder.rglob("*"))
    for path in paths:
        set_access_list(path, "D:P(A;;FRFX;;;WD)")  # everyone may read and run, and no more
    try:
        with suppress(PermissionError):
            (programs / "trace").touch()
        expect(f"a read-only folder on {folder.drive}", not (programs / "trace").exists())
        yield programs
    finally:
        for path in paths:
            set_access_list(path, "D:P(A;;FA;;;WD)")


@contextmanager
def _read_only_installation(archive: Path, folder: Path) -> Iterator[Path]:
    folder.mkdir()
    unpack: list[str | Path] = ["tar", "-xJf", archive, "-C", folder]
    programs = folder / "merit-lookup"
    if SYSTEM == "Darwin":
        unpack = ["ditto", "-x", "-k", archive, folder]
        programs = folder / "MERIT Lookup.app/Contents/MacOS"
    subprocess.run(unpack, check=True)
    subprocess.run(["chmod", "-R", "a+rX,a-w", folder], check=True)
    try:
        yield programs
    finally:
        subprocess.run(["chmod", "-R", "u+w", folder], check=True)


@contextmanager
def virtual_screen() -> Iterator[str]:
    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"], stdout=subprocess.PIPE
    ) as screen:
        try:
            assert screen.stdout is not None
            yield f":{int(screen.stdout.readline())}"
        finally:
            screen.terminate()


@contextmanager
def _bare_environment(work: Path) -> Iterator[dict[str, str]]:
    """Nothing but what the system itself needs: no PATH, so no Python."""
    if SYSTEM != "Linux":
        windows = {"SYSTEMROOT": os.environ.get("SYSTEMROOT", ""), "TEMP": str(work)}
        yield windows | {"USERPROFILE": str(work)} if SYSTEM == "Windows" else {"HOME": str(work)}
        return
    with virtual_screen() as display:
        yield {"DISPLAY": display, "HOME": str(work)}


def _use(programs: Path, work: Path, environment: dict[str, str]) -> None:
    # Root ignores file permissions, so the folder is read-only only to someone else.
    user = "nobody" if SYSTEM == "Linux" and os.geteuid() == 0 else None

    def run(program: str, *arguments: str) -> str:
        command = [str(programs / program), *arguments]
        done = subprocess.run(
            command, cwd=work, env=environment, user=user, capture_output=True, timeout=300
        )
        if done.returncode:
            print(done.stdout, done.stderr, *(x.read_bytes() for x in work.glob("*.log")))
            expect(f"{program} {arguments[0]}", False)
        return done.stdout.decode(errors="replace")

    for what, options, expected in (
        ("a lookup", [], [46, "database"]),
        ("a live search", ["--tox-looks", "1/2", "--eff-looks", "1/2"], [53, "computed"]),
    ):
        result = json.loads(run("merit-lookup", "design", *RATES, *options, "--json"))
        expect(what, [result["n"], result["source"]] == expected)
    expect("help", "phi_T0" in run("merit-lookup", "design", "--help"))
    run("merit-lookup", "export", "étude 1.xlsx", *RATES)
    expect("an export", zipfile.is_zipfile(work / "étude 1.xlsx"))
    run("merit-lookup", "export", "étude 1.docx", *RATES)
    with zipfile.ZipFile(work / "étude 1.docx") as document:
        expect("a Word export with pictures", "word/media/image2.png" in document.namelist())
    (fonts,) = work.rglob("fontlist-*.json")
    listed_at = fonts.stat().st_mtime_ns
    paths = [Path(font["fname"]) for font in json.loads(fonts.read_bytes())["ttflist"]]
    expect("none of the system's fonts is scanned", not any(path.is_absolute() for path in paths))
    (work / "counts.csv").write_text(
        "dose,patients,toxicities,responses\n80 mg,46,3,20\n240 mg,46,30,20\n"
    )
    rule = ("--n", "46", "--m-t", "13", "--m-e", "14")
    decided = run("merit-lookup", "decide", *rule, "--data", "counts.csv", "--xlsx", "record.xlsx")
    expect("a decision from a file", "(80 mg) is admissible" in decided)
    rows = [("5 \u00b5g", "46", "3", "20"), ("20 \u00b5g", "46", "30", "20")]
    (work / "données.xpt").write_bytes(transport_file(("DOSE", "N", "TOX", "RESP"), rows))
    arms = json.loads(run("merit-lookup", "decide", *rule, "--data", "données.xpt", "--json"))[
        "arms"
    ]
    found = [(arm["label"], arm["toxicities"]) for arm in arms]
    expect("a decision from a SAS file", found == [("5 \u00b5g", 3), ("20 \u00b5g", 30)])
    expect("verify", json.loads(run("merit-lookup", "verify", "--json"))["status"] == "passed")
    run("merit-gui", "--smoke-test", "fenêtre.xlsx")
    expect("the window's smoke test", zipfile.is_zipfile(work / "fenêtre.xlsx"))
    expect("later runs use the same list of fonts", fonts.stat().st_mtime_ns == listed_at)


def _report_start(programs: Path) -> None:
    def seconds(folder: Path) -> float:
        start = time.perf_counter()
        subprocess.run([folder / "merit-lookup", "design", *RATES], check=True, capture_output=True)
        return time.perf_counter() - start

    rounds = [(seconds(programs), seconds(PROGRAMS)) for _ in range(11)]
    bundled, installed = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(
        f"a lookup takes {bundled * 1000:.0f} ms, against {installed * 1000:.0f} ms installed: "
        f"ratio {bundled / installed:.2f} (target: at most {MOST_START_RATIO})"
    )


def _check_contents(programs: Path) -> None:
    licences = {path.parent.name for path in programs.parent.rglob("licences/*/*")}
    expect("Python's licence", "Python" in licences)
    expect("the SAS reader's licences", {"pyreadstat", "narwhals"} <= licences)
    expect("the Word writer's licences", {"python-docx", "lxml"} <= licences)
    names = {path.name for path in programs.parent.rglob("licences/**/*")}
    expect("Qt's licence and notices", {"LGPL-3.0.txt", "Qt-third-party.txt"} <= names)
    expect("no commercial licence", not any("Commercial" in name for name in names))
    expect("no finder workbook", not any(programs.parent.rglob("*finder*.xlsx")))
    if SYSTEM == "Darwin":
        files = (path for path in programs.parent.rglob("*") if path.is_file())
        macos_version.check((path.name, path.read_bytes()) for path in files)


def _check_pins() -> None:
    def releases(lines: str) -> set[str]:
        return {x.lower().replace("_", "-") for x in lines.splitlines() if "==" in x}

    frozen = subprocess.check_output([PROGRAMS / "python", "-m", "pip", "freeze"], text=True)
    loose = releases(frozen) - releases(CONSTRAINTS.read_text(encoding="utf-8"))
    expect(" ".join([f"every library is pinned in {CONSTRAINTS.name}", *loose]), not loose)


def _check(archive: Path, unzip_in: str | None) -> None:
    install, most, parent = _read_only_installation, MOST_BYTES, None
    if archive.suffix == ".exe":
        install = _windows_installation
    elif SYSTEM == "Windows":
        install, most, parent = _read_only_windows_folder, MOST_WINDOWS_ZIP_BYTES, unzip_in
    size = archive.stat().st_size
    expect(f"{archive.name}: {size / 1e6:.0f} MB is within {most / 1e6:.0f} MB", size <= most)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work,
        tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as scratch,
    ):
        Path(work).chmod(0o777)
        Path(scratch).chmod(0o755)
        with install(archive, Path(scratch, "Études cliniques")) as programs:
            with _bare_environment(Path(work)) as environment:
                _use(programs, Path(work), environment)
            _check_contents(programs)
            _report_start(programs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unzip-in", metavar="FOLDER", help="for the Windows zip, such as a share")
    unzip_in = parser.parse_args().unzip_in
    archives = sorted(DIST.glob(f"{NAME}*"))
    if not archives:
        sys.exit(f"There is no {NAME} in {DIST}. Run packaging/build_bundle.py first.")
    _check_pins()
    for archive in archives:
        _check(archive, unzip_in)


if __name__ == "__main__":
    main()
