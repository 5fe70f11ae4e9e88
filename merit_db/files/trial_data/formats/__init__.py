"""Each file format, reduced to rows of text.

``opening`` tells the formats apart and returns a ``source.Source``. The others read one format
each: ``delimited`` (with ``encodings``), ``xlsx``, ``sas``, ``dataset_json`` and ``frames``.
"""
