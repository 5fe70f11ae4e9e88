"""Giving a new file the permissions of the one that it will replace."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_POSIX_ACCESS_LIST = "system.posix_acl_access"
_DACL_SECURITY_INFORMATION = 4
_GENERIC_WRITE, _CREATE_NEW, _FILE_ATTRIBUTE_NORMAL, _INVALID_HANDLE = 0x40000000, 1, 0x80, -1


def create_like(new: Path, old: Path) -> None:
    """Create an empty file. It has the permissions before it has any content to give away."""
    if sys.platform == "win32":
        import ctypes

        create_with_access_list(ctypes.WinDLL("advapi32"), ctypes.WinDLL("kernel32"), new, old)
    else:
        new.touch(mode=0o600, exist_ok=False)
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


def create_with_access_list(advapi32: Any, kernel32: Any, new: Path, old: Path) -> None:
    """On Windows, where the list has to be given as the file is created.

    Setting it later needs the right to change permissions, which many shares deny to those who
    can write. So does ``ReplaceFileW``. A save never fails over the list: if the drive has none,
    or will not show or take it, the new file gets its folder's.
    """
    import ctypes

    class SecurityAttributes(ctypes.Structure):
        _fields_ = (
            ("size", ctypes.c_uint32),
            ("descriptor", ctypes.c_void_p),
            ("is_inherited_by_processes", ctypes.c_int),
        )

    asked, size = (str(old), _DACL_SECURITY_INFORMATION), ctypes.c_uint32()
    # With no room for the answer, the call only says how much it needs.
    advapi32.GetFileSecurityW(*asked, None, 0, ctypes.pointer(size))
    descriptor = ctypes.create_string_buffer(size.value)
    if advapi32.GetFileSecurityW(*asked, descriptor, size.value, ctypes.pointer(size)):
        security = SecurityAttributes(
            ctypes.sizeof(SecurityAttributes), ctypes.addressof(descriptor)
        )
        how = (_CREATE_NEW, _FILE_ATTRIBUTE_NORMAL, None)
        kernel32.CreateFileW.restype = ctypes.c_ssize_t
        handle = kernel32.CreateFileW(str(new), _GENERIC_WRITE, 0, ctypes.pointer(security), *how)
        if handle != _INVALID_HANDLE:
            kernel32.CloseHandle(ctypes.c_ssize_t(handle))
            return
    new.touch()
