"""A small SAS transport file, written with nothing but Python, for checking the bundle."""

import struct
from collections.abc import Sequence

_WIDTH = 8
_DATE = b"01JAN25:00:00:00"


def _header(kind: str, digits: str = "0" * 30) -> bytes:
    return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits}  ".encode()


def _records(content: bytes) -> bytes:
    return content + b" " * (-len(content) % 80)


def transport_file(names: Sequence[str], rows: Sequence[Sequence[str]]) -> bytes:
    """Version 5, with text columns of 8 bytes in Windows-1252."""
    columns = b"".join(
        struct.pack(
            ">4h8s56x12xi52x", 2, 0, _WIDTH, index + 1, name.ljust(8).encode(), index * _WIDTH
        )
        for index, name in enumerate(names)
    )
    cells = b"".join(cell.encode("cp1252").ljust(_WIDTH) for row in rows for cell in row)
    parts = (
        _header("LIBRARY"),
        b"SAS     SAS     SASLIB  9.4".ljust(64) + _DATE + _DATE,
        _header("MEMBER", "000000000000000001600000000140"),
        _header("DSCRPTR"),
        b"SAS     TRIAL   SASDATA 9.4".ljust(64) + _DATE + _DATE,
        _header("NAMESTR", f"{len(names):010}" + "0" * 20),
        columns,
        _header("OBS"),
        cells,
    )
    return b"".join(map(_records, parts))
