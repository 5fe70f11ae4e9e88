"""The table of the words that stop the reader is closed."""

import hashlib
import re

from merit_db.files.trial_data import stop_words


def test_no_word_is_added_or_lost():
    entries = [entry for name, entry in vars(stop_words).items() if name.isupper()]
    text = " ".join(str(getattr(entry, "pattern", entry)) for entry in entries)
    # An escape such as \b is no letter, but one that gives a character's code is.
    words = sorted(set(re.findall(r"\w+", re.sub(r"\\(?!u)\w", " ", text))))
    digest = hashlib.sha256(" ".join(words).encode()).hexdigest()[:12]
    assert (len(words), digest) == (730, "bc974de6211e"), (
        "Add no word: a column that was not used is named in any language."
    )
