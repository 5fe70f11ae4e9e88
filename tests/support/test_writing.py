import ctypes
import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from merit_db import MeritError
from merit_db.support import permissions, writing
from merit_db.support.writing import replacing, write_bytes

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes or links")


@pytest.fixture
def old(in_tmp):
    Path("study.json").write_bytes(b"old")
    return in_tmp / "study.json"


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode_even_while_it_is_written(old, mode):
    old.chmod(mode)
    with replacing(old, overwrite=True) as temporary:
        assert stat.S_IMODE(temporary.stat().st_mode) == mode
        temporary.write_bytes(b"new")
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", mode)


@posix_only
def test_a_link_stays_and_its_target_is_replaced(old):
    Path("links").mkdir()
    link = Path("links/current.json")
    link.symlink_to("../study.json")
    write_bytes(link, b"new", overwrite=True)
    assert (link.is_symlink(), old.read_bytes()) == (True, b"new")


@posix_only
def test_a_loop_of_links_and_a_pipe_are_left_as_they_are(in_tmp):
    Path("loop").symlink_to("loop")
    os.mkfifo("pipe")
    for name in ("loop", "pipe"):
        with pytest.raises(MeritError, match="Nothing was changed"):
            write_bytes(name, b"new", overwrite=True)
    assert (Path("loop").is_symlink(), Path("pipe").is_fifo()) == (True, True)


@pytest.mark.skipif(sys.platform != "win32", reason="icacls is a Windows program")
def test_a_replaced_file_keeps_its_access_list(old):
    def icacls(*arguments):
        return subprocess.run(["icacls", old, *arguments], capture_output=True, check=True).stdout

    icacls("/inheritance:r", "/grant:r", f"{os.environ['USERNAME']}:F")
    before = icacls()
    write_bytes(old, b"new", overwrite=True)
    assert icacls() == before


class SecurityApi:
    """Answers as Windows documents GetFileSecurityW and SetFileSecurityW."""

    def __init__(self, lists):
        self.lists = lists

    def GetFileSecurityW(self, name, _kind, buffer, room, needed):
        descriptor = self.lists.get(name, b"")
        needed.contents.value = len(descriptor)
        if descriptor and room >= len(descriptor):
            ctypes.memmove(buffer, descriptor, len(descriptor))
            return 1
        return 0

    def SetFileSecurityW(self, name, _kind, buffer):
        self.lists[name] = buffer.raw
        return 1


@pytest.mark.parametrize("lists", [{"old": b"only\0me"}, {}])
def test_the_access_list_is_copied_where_the_drive_has_one(lists):
    assert permissions.copy_access_list(SecurityApi(lists), Path("new"), Path("old"))
    assert lists.get("new") == lists.get("old")


def hold(monkeypatch, times):
    """Refuse the rename so many times, as Windows does while another program has the file."""
    real, tries = Path.replace, []

    def replace(source, target):
        tries.append(target)
        if len(tries) <= times:
            raise PermissionError(errno.EACCES, "in use")
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    return tries


def test_a_file_that_is_held_for_a_moment_is_still_replaced(old, monkeypatch):
    tries = hold(monkeypatch, 3)
    write_bytes(old, b"new", overwrite=True)
    assert (old.read_bytes(), len(tries)) == (b"new", 4)


def test_a_file_that_stays_held_is_left_whole(old, monkeypatch):
    hold(monkeypatch, 10**9)
    monkeypatch.setattr(writing, "_PATIENCE_SECONDS", 0.2)
    with pytest.raises(MeritError, match="open in another program"):
        write_bytes(old, b"new", overwrite=True)
    assert [path.read_bytes() for path in old.parent.iterdir()] == [b"old"]


def test_old_temporary_files_are_cleared_and_no_others(old):
    names = [".merit-0123456789ab.tmp", ".merit-ba9876543210.tmp", ".merit-notes.tmp"]
    for name in names:
        Path(name).touch()
    for name in names[::2]:
        os.utime(name, (0, 0))
    write_bytes(old, b"new", overwrite=True)
    assert sorted(path.name for path in Path().glob(".merit-*")) == sorted(names[1:])
