"""Writing a file so that a failure leaves the old one as it was."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from merit_db.support.errors import InputError, WriteError

PathLike = str | os.PathLike[str]


def check_destination(path: PathLike, overwrite: bool, suffix: str = "") -> Path:
    """Refuse a destination before any long work is done for it."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError("file", f'"{target}" is a folder. Give the name of a file.')
        if suffix and target.suffix.lower() != suffix:
            stem = target.with_suffix("") if target.suffix[1:].isalpha() else target
            raise InputError("file", f'"{target}" must end in {suffix}. Use "{stem}{suffix}".')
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
            "it is open in another program, such as Excel, or it is read-only. "
            "Close it, or choose another name or folder"
        )
    else:
        reason = f"{error.strerror or error}. Choose another name or folder"
    return WriteError(f'Cannot write "{target}": {reason}. Nothing was changed.')


@contextmanager
def replacing(path: PathLike, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary name beside ``path``, and rename it if the block succeeds."""
    target = check_destination(path, overwrite)
    temporary = target.with_name(f".merit-{os.urandom(6).hex()}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    except OSError as error:
        raise write_error(target, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: PathLike, content: bytes, overwrite: bool) -> None:
    with replacing(path, overwrite) as temporary:
        temporary.write_bytes(content)
