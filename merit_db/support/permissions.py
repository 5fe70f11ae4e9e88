"""Giving a new file the permissions of the one that it will replace."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_POSIX_ACCESS_LIST = "system.posix_acl_access"
_DACL_SECURITY_INFORMATION = 4


def create_like(new: Path, old: Path) -> None:
    """Create an empty file. It has the permissions before it has any content to give away."""
    new.touch(mode=0o600, exist_ok=False)
    if sys.platform == "win32":
        import ctypes

        if not copy_access_list(ctypes.WinDLL("advapi32", use_last_error=True), new, old):
            raise ctypes.WinError(ctypes.get_last_error())
    else:
        status = old.stat()
        # Only an administrator may give a file away, but any member may keep its group.
        for owner in (status.st_uid, -1):
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
                break
        with suppress(OSError):  # a memory stick or a network drive may have no modes to keep
            new.chmod(stat.S_IMODE(status.st_mode))
        if sys.platform == "linux":
            with suppress(OSError):  # most files have no access list
                os.setxattr(new, _POSIX_ACCESS_LIST, os.getxattr(old, _POSIX_ACCESS_LIST))


def copy_access_list(advapi32: Any, new: Path, old: Path) -> bool:
    """On Windows. False if the old file has a list that could not be given to the new one."""
    import ctypes

    size = ctypes.c_ulong()
    # With no room for the answer, the call only says how much it needs.
    advapi32.GetFileSecurityW(str(old), _DACL_SECURITY_INFORMATION, None, 0, ctypes.pointer(size))
    if not size.value:  # the drive keeps no access lists
        return True
    descriptor = ctypes.create_string_buffer(size.value)
    return bool(
        advapi32.GetFileSecurityW(
            str(old), _DACL_SECURITY_INFORMATION, descriptor, size.value, ctypes.pointer(size)
        )
        and advapi32.SetFileSecurityW(str(new), _DACL_SECURITY_INFORMATION, descriptor)
    )
