"""Running Windows programs in the folder that try_windows.py sets up.

``python packaging/wine.py PROGRAM [ARGUMENT...]`` runs one, with its windows on your DISPLAY.
"""

import os
import subprocess
import sys
from pathlib import Path

_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
FOLDER = Path(os.environ.get("MERIT_WINE_FOLDER") or _CACHE / "merit-windows").resolve()
DEBIAN, PYTHON, WHEELS, COMPILER = (FOLDER / x for x in ("debian", "python", "wheels", "compiler"))
PREFIX = FOLDER / "prefix"
DRIVE = PREFIX / "drive_c"

_SETTINGS = {
    "PATH": "/usr/bin",
    "HOME": str(FOLDER),
    "LC_ALL": "C.UTF-8",
    "WINEPREFIX": str(PREFIX),
    "WINEDEBUG": "-all",
    # Wine would offer to download the first two, wait in its debugger after a crash, and make
    # Linux menu entries. numpy needs functions that only Microsoft's C library has.
    "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=;ucrtbase=n,b",
}


def as_windows_sees(path: Path) -> str:
    if path.is_relative_to(DRIVE):
        return "C:\\" + "\\".join(path.relative_to(DRIVE).parts)
    return "Z:" + str(path).replace("/", "\\")


def in_debian(*command: str | Path, folder: Path = FOLDER, **variables: str) -> list[str | Path]:
    """The command line for a program of the folder's Debian, whose Wine is new enough for Qt."""
    # With no privileges, a read-only folder is read-only for root too.
    line: list[str | Path] = ["bwrap", "--cap-drop", "ALL", "--bind", DEBIAN, "/"]
    line += ["--dev", "/dev", "--proc", "/proc"]
    for shared in ("/tmp", FOLDER, folder):  # /tmp has the sockets of the screen and of Wine
        line += ["--bind", shared, shared]
    line += ["--chdir", folder, "--clearenv"]
    authority = os.environ.get("XAUTHORITY") or str(Path.home() / ".Xauthority")
    line += ["--ro-bind-try", authority, authority]
    screen = {"DISPLAY": os.environ.get("DISPLAY", ""), "XAUTHORITY": authority}
    for name, value in (_SETTINGS | screen | variables).items():
        line += ["--setenv", name, value]
    return [*line, *command]


def _wine(*command: str | Path) -> list[str]:
    return ["wine", *(as_windows_sees(x) if isinstance(x, Path) else x for x in command)]


def show(*command: str | Path, folder: Path = FOLDER, **variables: str) -> int:
    """Pass on what it prints, and return its status. Windows Python needs pipes for that."""
    with subprocess.Popen(
        in_debian(*_wine(*command), folder=folder, **variables),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        bufsize=0,
    ) as process:
        assert process.stdin is not None
        assert process.stdout is not None
        process.stdin.close()
        while printed := process.stdout.read(4096):
            sys.stdout.buffer.write(printed)
            sys.stdout.flush()
    return process.returncode


def run(*command: str | Path, folder: Path = FOLDER, **variables: str) -> None:
    """It must succeed."""
    if status := show(*command, folder=folder, **variables):
        sys.exit(f"FAILED with status {status}: {' '.join(map(str, command))}")


def wait() -> None:
    """Until nothing runs in Wine. An uninstaller ends in a copy of itself."""
    subprocess.run(in_debian("wineserver", "--wait"), check=True, timeout=300)


def capture(
    *command: str | Path, folder: Path = FOLDER, **variables: str
) -> subprocess.CompletedProcess[bytes]:
    """Keep what it prints, whether or not it succeeds."""
    line = in_debian(*_wine(*command), folder=folder, **variables)
    return subprocess.run(line, input=b"", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def stop() -> None:
    """End whatever still runs in this folder's Wine."""
    if PREFIX.is_dir():
        subprocess.run(in_debian("wineserver", "--kill"), check=False)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if not DRIVE.is_dir():
        sys.exit(f"There is no Wine in {FOLDER}. Run packaging/try_windows.py first.")
    sys.exit(show(*sys.argv[1:], folder=Path.cwd()))
