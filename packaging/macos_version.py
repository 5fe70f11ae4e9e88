"""The oldest macOS that the bundle promises, against what its binaries ask for.

``python packaging/macos_version.py`` checks the pinned libraries, on any system.
"""

import struct
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

PROMISED = "14.0"
_UNIVERSAL, _APPLE_SILICON = b"\xca\xfe\xba\xbe", b"\xcf\xfa\xed\xfe\x0c\x00\x00\x01"
_LC_BUILD_VERSION = 0x32

Version = tuple[int, ...]


def needed_by(binary: bytes) -> Version | None:
    """From its Mach-O header for Apple silicon. None for any other kind of file."""
    starts = [0]
    if binary.startswith(_UNIVERSAL):
        (parts,) = struct.unpack_from(">I", binary, 4)
        starts = [struct.unpack_from(">I", binary, 16 + 20 * part)[0] for part in range(parts)]
    for start in starts:
        if binary.startswith(_APPLE_SILICON, start):
            (commands,), place = struct.unpack_from("<I", binary, start + 16), start + 32
            for _ in range(commands):
                kind, size = struct.unpack_from("<II", binary, place)
                if kind == _LC_BUILD_VERSION:
                    _patch, minor, major = struct.unpack_from("<BBH", binary, place + 12)
                    return major, minor
                place += size
    return None


def check(files: Iterable[tuple[str, bytes]]) -> None:
    """Each file is a name and its content."""
    needs = {name: version for name, content in files if (version := needed_by(content))}
    if not needs:
        sys.exit("FAILED: no binary for Apple silicon was found.")
    newest = max(needs, key=lambda name: needs[name])
    asked = ".".join(map(str, needs[newest]))
    if needs[newest] > tuple(map(int, PROMISED.split("."))):
        sys.exit(f"FAILED: {newest} needs macOS {asked}, but the bundle promises {PROMISED}.")
    print(f"ok: {len(needs)} binaries need at most macOS {asked}, and {PROMISED} is promised")


def _pinned_files(folder: Path) -> Iterable[tuple[str, bytes]]:
    pins = Path(__file__).with_name("constraints.txt")
    system = f"macosx_{PROMISED.replace('.', '_')}_arm64"
    target = ("--platform", system, "--python-version", "3.11", "--only-binary", ":all:")
    download = (sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--dest", folder)
    subprocess.run([*download, *target, "--requirement", pins], check=True)
    for path in folder.glob("*.whl"):
        with zipfile.ZipFile(path) as wheel:
            yield from ((name, wheel.read(name)) for name in wheel.namelist())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(_pinned_files(Path(scratch)))
