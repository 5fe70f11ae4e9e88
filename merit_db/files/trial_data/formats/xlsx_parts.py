"""The XML parts of a workbook, read a block at a time and within a limit on the work.

A small file can unpack to millions of elements, so its size says little about time or memory.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from merit_db.files.trial_data.formats.source import MAX_WORKBOOK_BYTES, too_large
from merit_db.support import progress
from merit_db.support.errors import InputError

TRUE = ("1", "true")

# In XML elements. Cells that each have an address pack into a byte or more for each element, and
# a workbook of the largest size that is full of data has about 4 million.
_LEAST_WORK, _WORK_PER_BYTE, _MOST_WORK = 1_500_000, 4, 8_000_000
_BYTES_PER_ELEMENT = 16
_WORK_OF_A_PART = 500
_BLOCK_BYTES = 2**16
# Of one row, one string or one style.
_MOST_RECORD_BYTES = 2**21
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


class Parts:
    def __init__(self, content: bytes) -> None:
        self._work_left = min(_LEAST_WORK + _WORK_PER_BYTE * len(content), _MOST_WORK)
        if content.count(b"PK\x01\x02") * _WORK_OF_A_PART > _MOST_WORK:  # One for each part.
            raise too_intricate()
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self._archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise too_large(MAX_WORKBOOK_BYTES)
        self._paths = set(self._archive.namelist())

    def __contains__(self, path: str) -> bool:
        return path in self._paths

    def charge(self, work: int) -> None:
        """Count work that takes about as long as that many elements."""
        self._work_left -= work
        if self._work_left < 0:
            raise too_intricate()

    def links(self, path: str, *kinds: str) -> dict[str, str]:
        """The paths of the parts of some kinds that a part refers to, by identifier."""
        folder, name = posixpath.split(path)
        links = posixpath.join(folder, "_rels", f"{name}.rels")
        found = {}
        for _, link in self.records(links, "Relationships") if links in self else ():
            if link.attrib["Type"].rpartition("/")[2] in kinds:
                target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
                found[link.attrib["Id"]] = target.lstrip("/")
        return found

    def records(
        self, path: str, *lists: str, alone: tuple[str, ...] = ()
    ) -> Iterator[tuple[str, Element]]:
        """Each child of the ``lists``, with its list's name. Nothing is kept once it is given.

        The elements named in ``alone`` come too, with their own names and only their attributes.
        """
        self.charge(_WORK_OF_A_PART)
        builder = TreeBuilder()
        holder = builder.start("", {})  # Through this, the tree can be seen while it grows.
        parser = XMLParser(target=builder)
        held, block = 0, b" "
        with self._archive.open(path) as part:
            while block:
                progress.pulse()
                tail, block = block[-20:], part.read(_BLOCK_BYTES)
                # Entities could expand past the size limit, and no spreadsheet declares any.
                if b"<!DOCTYPE" in (tail + block).replace(b"\0", b""):
                    raise ValueError("document type declaration")
                elements = block.count(b"<") - block.count(b"</")
                self.charge(max(elements, len(block) // _BYTES_PER_ELEMENT))
                if (held := held + len(block)) > _MOST_RECORD_BYTES:
                    raise too_intricate()
                if block:
                    parser.feed(block)
                else:
                    parser.close()
                for name, children in _take_finished(holder, lists, is_closed=not block):
                    held = 0
                    if name in lists:
                        yield from ((name, child) for child in children)
                    elif alone:
                        yield from ((x, at) for at in children if (x := name_of(at)) in alone)


def _take_finished(
    parent: Element, lists: tuple[str, ...], *, is_closed: bool
) -> Iterator[tuple[str, list[Element]]]:
    """Remove the finished elements from a growing tree. Only a last child can still be open."""
    name, count = name_of(parent), len(parent) if is_closed else len(parent) - 1
    finished = parent[:count]
    del parent[:count]
    if finished:
        yield name, finished
    if name not in lists:
        for child in filter(len, finished):
            yield from _take_finished(child, lists, is_closed=True)
        for child in parent:
            yield from _take_finished(child, lists, is_closed=False)


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def unescaped(text: str) -> str:
    """In one pass, so that _x005F_, an underscore, shields what follows it."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def too_intricate() -> InputError:
    return InputError(
        "data",
        "The workbook has too many cells, styles or sheets to read, perhaps because empty rows or "
        "columns were formatted. Copy the table into a new workbook, or save it as CSV.",
    )
