import ctypes
import errno
import os
import re
import runpy
import stat
import sys
from functools import partial
from pathlib import Path

import pytest
from helpers import ROOT

from merit_db import MeritError
from merit_db.support import permissions, writing
from merit_db.support.writing import replacing, write_bytes

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes or links")
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="only Windows behaves so")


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


@windows_only
def test_a_replaced_file_keeps_its_access_list_even_while_it_is_written(old):
    tools = runpy.run_path(str(ROOT / "packaging/access_lists.py"))

    def entries(path):
        return re.findall(r"\(.*?\)", tools["access_list"](path))

    inherited = entries(old)
    tools["set_access_list"](
        old, "D:P(A;;FA;;;BU)"
    )  # this computer's users, and nothing from the folder
    own = entries(old)
    assert own != inherited
    with replacing(old, overwrite=True) as temporary:
        assert entries(temporary) == own
        temporary.write_bytes(b"new")
    assert (old.read_bytes(), entries(old)) == (b"new", own)


@windows_only
def test_a_file_that_is_open_elsewhere_is_left_whole(old, monkeypatch):
    monkeypatch.setattr(writing, "_PATIENCE_SECONDS", 0.2)
    with old.open("rb"), pytest.raises(MeritError, match="open in another program"):
        write_bytes(old, b"new", overwrite=True)
    assert [path.read_bytes() for path in old.parent.iterdir()] == [b"old"]


class Share:
    """Answers as Windows documents these calls. It has none that changes a file's list."""

    def __init__(self, old_list, *, takes_lists):
        self.old_list, self.takes_lists, self.new_list, self.open = old_list, takes_lists, None, []
        self.CreateFileW = partial(self._create)  # which can be given a restype

    def GetFileSecurityW(self, _name, _kind, buffer, room, needed):
        needed.contents.value = len(self.old_list)
        if not self.old_list or room < len(self.old_list):
            return 0
        ctypes.memmove(buffer, self.old_list, len(self.old_list))
        return 1

    def _create(self, name, _access, _sharing, security, *_):
        if not self.takes_lists:
            return -1
        self.new_list = ctypes.string_at(security.contents.descriptor, len(self.old_list))
        Path(name).touch(exist_ok=False)
        self.open.append(7)
        return 7

    def CloseHandle(self, handle):
        self.open.remove(handle.value)


@pytest.mark.parametrize(
    ("old_list", "takes_lists", "new_list"),
    [(b"only\0me", True, b"only\0me"), (b"", True, None), (b"only\0me", False, None)],
)
def test_a_share_gets_the_list_with_the_file_or_else_the_file(old, old_list, takes_lists, new_list):
    share = Share(old_list, takes_lists=takes_lists)
    permissions.create_with_access_list(share, share, Path("new"), old)
    assert (Path("new").read_bytes(), share.new_list, share.open) == (b"", new_list, [])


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
