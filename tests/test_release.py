"""Publishing, against a stand-in for GitHub's command line, and what goes into a bundle."""

import hashlib
import io
import json
import os
import runpy
import struct
import subprocess
import sys
import tarfile
import tomllib

import pytest
from helpers import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

STAND_IN = """#!/bin/sh
[ "$2" = view ] && exit 1
echo "$@" > "$SEEN/arguments"
cp ../notes.md ../SHA256SUMS.txt "$SEEN"
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the release is published from Linux")
def test_one_systems_failure_withholds_no_other_file(tmp_path):
    built = ("common/merit-finder.xlsx", "linux/m-linux-x86_64.tar.xz", "linux/qtbase.tar.xz")
    for name in (*built, "windows/m-windows-amd64.zip", "windows/qtbase.tar.xz"):
        (tmp_path / "built" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "built" / name).write_text("content")
    (tmp_path / "gh").write_text(STAND_IN)
    (tmp_path / "gh").chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SEEN": str(tmp_path)}
    command = [ROOT / "packaging/publish_release.sh", "v1.2", tmp_path / "built"]
    subprocess.run(command, env=environment, check=True)
    assert (tmp_path / "arguments").read_text().startswith("release create v1.2")
    sums = (tmp_path / "SHA256SUMS.txt").read_text().splitlines()
    assert [line.split()[0] for line in sums] == [hashlib.sha256(b"content").hexdigest()] * 4
    notes = (tmp_path / "notes.md").read_text()
    assert "| Windows 10 and 11 | Not in this release" in notes
    assert "with no installer | m-windows-amd64.zip |" in notes
    assert "Apple silicon | Not in this release" in notes
    assert " | m-linux-x86_64.tar.xz |" in notes


def test_qts_notices_are_those_of_the_bundled_modules_with_their_licences(tmp_path):
    def entry(name, module, **more):
        return {
            "Name": name,
            "QDocModule": module,
            "LicenseId": "MIT",
            "Copyright": "(c) A",
            **more,
        }

    files = {
        "src/a/qt_attribution.json": json.dumps(entry("Own", "qtgui", LicenseFile="../TERMS")),
        "src/b/qt_attribution.json": json.dumps([entry("Usual", "qtcore"), entry("Db", "qtsql")]),
        "src/TERMS": "its own terms",
        "LICENSES/MIT.txt": "the usual terms",
    }
    with tarfile.open(archive := tmp_path / "qtbase-6.1.2.tar.xz", "w:xz") as tar:
        for name, text in files.items():
            member = tarfile.TarInfo(f"qtbase/{name}")
            member.size = len(text)
            tar.addfile(member, io.BytesIO(text.encode()))
    notices = runpy.run_path(str(ROOT / "packaging/qt_source.py"))["notices"]
    assert notices(archive, with_texts=True).strip().split("\n\n")[1:] == [
        "== Own (MIT)\n(c) A\nits own terms",
        "== Usual (MIT)\n(c) A\nthe usual terms",
    ]


def test_each_dependency_is_pinned_to_a_version_that_we_declare():
    lines = (ROOT / "packaging/constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for needed in map(Requirement, declared):
        assert pins[canonicalize_name(needed.name)] in needed.specifier


def mach_o(processor, major, minor):
    """A header, another load command, and LC_BUILD_VERSION, as in Apple's mach-o/loader.h."""
    header = struct.pack("<8I", 0xFEEDFACF, processor, 0, 6, 2, 48, 0, 0)
    version = struct.pack("<6I", 0x32, 24, 1, major << 16 | minor << 8, 27 << 16, 0)
    return header + struct.pack("<2I16x", 0x1B, 24) + version


def test_a_binary_that_needs_a_newer_macos_is_named():
    check = runpy.run_path(str(ROOT / "packaging/macos_version.py"))["check"]
    intel, apple = 0x01000007, 0x0100000C
    table = struct.pack(">12I", 0xCAFEBABE, 2, intel, 0, 48, 80, 0, apple, 0, 128, 80, 0)
    files = [("plain", mach_o(apple, 14, 0)), ("notes", b"text")]
    check(files)
    with pytest.raises(SystemExit, match=r"both needs macOS 14\.4"):
        check([*files, ("both", table + mach_o(intel, 26, 0) + mach_o(apple, 14, 4))])


def test_condas_python_brings_its_own_and_its_libraries_licences(tmp_path, monkeypatch):
    prefix, cache = tmp_path / "python", tmp_path / "cache"
    files = {prefix / "LICENSE_PYTHON.txt": "PSF", cache / "info/licenses/LICENSE": "ffi's terms"}
    for name in ("ffi", "tk"):
        record = {"name": name, "version": "3", "license": "MIT", "files": [f"bin/{name}.dll"]}
        record["extracted_package_dir"] = str(cache)
        files[prefix / f"conda-meta/{name}.json"] = json.dumps(record)
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    collect = runpy.run_path(str(ROOT / "packaging/collect_licences.py"))["collect"]
    monkeypatch.setattr("sys.base_prefix", str(prefix))
    monkeypatch.setattr("sysconfig.get_path", lambda _: str(prefix / "Lib"))
    monkeypatch.setattr("importlib.metadata.distributions", list)
    collect(found := tmp_path / "licences", [str(prefix / "bin/ffi.dll")], tmp_path / "no source")
    assert {x.parent.name: x.read_text() for x in found.glob("*/*")} == {
        "Python": "PSF",
        "ffi": "ffi's terms",
    }
