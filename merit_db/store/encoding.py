"""How inputs and figures become the integers that the database holds."""

import hashlib
import sqlite3

from merit_db.model.question.inputs import RATE_FIELDS

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"MERT", "big")

INPUT_SCALE = 10**6
FIGURE_SCALE = 10**9

# The inputs that key a design. The whole ones are stored as they are, and the rest in millionths.
FAMILY_FIELDS = (*RATE_FIELDS, "doses", "rho")
TARGET_FIELDS = ("alpha", "power", "power_type")
WHOLE_FIELDS = ("doses", "power_type")


def input_key(value: float) -> int | None:
    """The value in millionths, or None if it lies between them."""
    key = round(value * INPUT_SCALE)
    return key if key / INPUT_SCALE == round(value, 12) else None


def digest(connection: sqlite3.Connection) -> str:
    """SHA-256 of the pooling and of every row of the three data tables, in key order."""
    hashed = hashlib.sha256()
    for query in (
        "SELECT value FROM about WHERE name = 'pooling'",
        "SELECT * FROM families ORDER BY id",
        "SELECT * FROM targets ORDER BY id",
        "SELECT * FROM results ORDER BY id",
    ):
        cursor = connection.execute(query)
        while rows := cursor.fetchmany(10_000):
            hashed.update("".join([",".join(map(str, row)) + "\n" for row in rows]).encode())
    return hashed.hexdigest()
