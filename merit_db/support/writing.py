"""Writing a file so that a failure leaves the old one as it was."""

import errno
import os
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from merit_db.support import checks
from merit_db.support.errors import InputError, WriteError
from merit_db.support.permissions import create_like

PathLike = str | os.PathLike[str]

# A virus scanner or OneDrive holds a file for a moment after it changes.
_PATIENCE_SECONDS = 2.0
_PAUSE_SECONDS = 0.1
# A lock is held for a moment, so one this old was left by a program that was killed.
_ABANDONED_SECONDS = 30.0
# Likewise a temporary file that nothing has written to for this long.
_LEFT_OVER_SECONDS = 3600.0


@dataclass
class Origin:
    """A file's real path, and the digest of what it held when it was last read or written."""

    path: Path
    digest: str


def check_destination(path: PathLike, overwrite: bool, *suffixes: str) -> Path:
    """Refuse a destination before any long work is done for it."""
    target = checks.path("path", path)
    overwrite = checks.switch("overwrite", overwrite)
    try:
        if target.is_dir():
            raise InputError("file", f'"{target}" is a folder. Give the name of a file.')
        if suffixes and target.suffix.lower() not in suffixes:
            stem = target.with_suffix("") if target.suffix[1:].isalpha() else target
            names = " or ".join(f'"{stem}{suffix}"' for suffix in suffixes)
            raise InputError(
                "file", f'"{target}" must end in {" or ".join(suffixes)}. Use {names}.'
            )
        if not target.parent.is_dir():
            raise InputError(
                "file",
                f'The folder "{target.parent}" does not exist. Create it, or choose another.',
            )
        if target.exists() and not overwrite:
            raise InputError(
                "overwrite",
                f'"{target}" already exists. Choose another name, or replace it with `overwrite`.',
            )
    except OSError as error:
        raise write_error(target, error) from error
    return target


def write_error(target: Path, error: OSError) -> WriteError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        reason = "the disk is full. Free some space, or choose another drive"
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        reason = (
            "it is open in another program, such as Word or Excel, or it is read-only. "
            "Close it, or choose another name or folder"
        )
    else:
        reason = f"{error.strerror or error}. Choose another name or folder"
    return WriteError(f'Cannot write "{target}": {reason}.')


def _patiently(attempt: Callable[[], None]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return attempt()
        except OSError as error:
            is_held = isinstance(error, PermissionError) or error.errno == errno.EBUSY
            if not is_held or time.monotonic() > deadline:
                raise
            time.sleep(_PAUSE_SECONDS)


def _rename(temporary: Path, target: Path) -> None:
    with temporary.open("rb+") as written:
        os.fsync(written.fileno())
    temporary.replace(target)


def _clear_left_overs(folder: Path) -> None:
    with suppress(OSError):
        for old in folder.glob(f".merit-{'[0-9a-f]' * 12}.tmp"):
            with suppress(OSError):
                if time.time() - old.stat().st_mtime > _LEFT_OVER_SECONDS:
                    old.unlink()


@contextmanager
def _beside(named: Path) -> Iterator[tuple[Path, Path]]:
    """A temporary name, which is cleared afterwards, and the real file that it may replace."""
    target = Path(os.path.realpath(named))
    temporary = target.with_name(f".merit-{os.urandom(6).hex()}.tmp")
    try:
        if target.is_symlink():  # only a loop of links resolves to one
            raise OSError(errno.ELOOP, "it is a link that leads back to itself")
        if target.exists():
            if not target.is_file():
                raise OSError(errno.EINVAL, "it is not an ordinary file")
            if not os.access(target, os.W_OK):
                raise PermissionError(errno.EACCES, "read-only")
            create_like(temporary, target)
        yield temporary, target
    except OSError as error:
        raise write_error(named, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_writable(named: Path) -> None:
    """For one of several files: find out before any of them is written."""
    with _beside(named) as (temporary, target):
        temporary.touch()
        if target.exists():
            _patiently(lambda: target.open("rb+").close())


@contextmanager
def replacing(path: PathLike, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary name beside ``path``, and rename it if the block succeeds.

    A symbolic link stays, and its target is replaced. A replaced file keeps its permissions.
    """
    with _beside(check_destination(path, overwrite)) as (temporary, target):
        yield temporary
        _patiently(lambda: _rename(temporary, target))
    _clear_left_overs(target.parent)


@contextmanager
def alone_with(named: Path) -> Iterator[None]:
    """Keep other copies of this program from a file between a check on it and its replacement."""
    target = Path(os.path.realpath(named))
    lock = target.with_name(f".merit-{zlib.crc32(os.fsencode(target.name.casefold())):x}.lock")
    deadline = time.monotonic() + 2 * _PATIENCE_SECONDS
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            if time.monotonic() > deadline:
                reason = "another program is saving it. Try again in a minute"
                raise WriteError(f'Cannot write "{named}": {reason}.') from None
            with suppress(OSError):
                if abs(time.time() - lock.stat().st_mtime) > _ABANDONED_SECONDS:
                    lock.unlink()
            time.sleep(_PAUSE_SECONDS)
        except OSError as error:
            raise write_error(named, error) from error
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()


def write_bytes(path: PathLike, content: bytes, overwrite: bool) -> None:
    with replacing(path, overwrite) as temporary:
        temporary.write_bytes(content)
