"""Which encoding a text file has, and whether text looks right in it."""

import codecs
import io
import re
from pathlib import Path

from merit_db.files.trial_data.cells import quoted
from merit_db.support import progress
from merit_db.support.errors import InputError

ASSUMED = "cp1252"
ADVICE = (
    "Name the file's encoding with `encoding`, such as shift_jis (Japanese), gbk (Chinese), "
    "euc_kr (Korean) or cp1251 (Cyrillic), or save the file as UTF-8."
)

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Windows writes under these names has more characters than their standards.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
_FOREIGN = r"[^\x00-\x7f\xa0]"
# What other scripts look like as Windows-1252, and western text does not.
_GARBLED = re.compile(
    rf"[\ufffd\u0192\u02c6\u02dc\u201a\u2039\u203a]|{_FOREIGN}{{3}}|(?<![^ \"]){_FOREIGN}{{2}}"
    r"(?![^ \"])|[\xc2\xc3][\xa1-\xbf]|[\u0152\u017d\u0160][@-_]"
    r"|[\u2013\u2014\u2020-\u2022\u2030\u2122][\xa1-\xb0\xb6-\xff]"
)


def codec_name(encoding: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)  # Unlike lookup, it refuses "hex" and "zip".
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(
            "encoding", f"`encoding` is {quoted(encoding)}, which is not known. {ADVICE}"
        ) from None
    return _SUPERSETS.get(name, name)


def evident_encoding(start: bytes) -> str | None:
    """The encoding that the first bytes of a file give away, if they do."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    for high_bytes, encoding in ((start[1:400:2], "utf-16-le"), (start[:400:2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def is_utf8(file: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with file.open("rb") as stream:
            while block := stream.read(2**20):
                progress.pulse()
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def looks_garbled(text: str) -> bool:
    return not text.isascii() and bool(_GARBLED.search(text))


def fits_assumed(text: str) -> bool:
    return text.encode(ASSUMED, "replace").decode(ASSUMED) == text


def wrong_encoding(encoding: str) -> InputError:
    return InputError("encoding", f"The file is not {quoted(encoding)} text. {ADVICE}")
