"""Windows' access lists, as text in its security descriptor definition language."""

import ctypes
import sys
from pathlib import Path

_REVISION, _DACL = 1, 4


def _call(function: str, *arguments: object) -> None:
    if sys.platform != "win32":
        raise OSError("Only Windows has these access lists.")
    if not getattr(ctypes.WinDLL("advapi32", use_last_error=True), function)(*arguments):
        raise ctypes.WinError(ctypes.get_last_error())


def set_access_list(path: Path, text: str) -> None:
    descriptor = ctypes.c_void_p()
    convert = "ConvertStringSecurityDescriptorToSecurityDescriptorW"
    _call(convert, text, _REVISION, ctypes.byref(descriptor), None)
    _call("SetFileSecurityW", str(path), _DACL, descriptor)


def access_list(path: Path) -> str:
    descriptor, text = ctypes.create_string_buffer(65536), ctypes.c_wchar_p()
    needed = ctypes.byref(ctypes.c_uint32())
    _call("GetFileSecurityW", str(path), _DACL, descriptor, len(descriptor), needed)
    convert = "ConvertSecurityDescriptorToStringSecurityDescriptorW"
    _call(convert, descriptor, _REVISION, _DACL, ctypes.byref(text), None)
    return text.value or ""
