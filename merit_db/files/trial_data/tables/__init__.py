"""From a file's rows to one table.

``finding`` picks the sheet and the header row by the names in ``headers``, after ``across`` has
turned a table whose doses are columns. ``two_tiers`` joins a header of two rows. ``loading`` fills
a ``data_table.DataTable``. ``row_selection`` drops what is not data, and ``conditions`` reads tests
such as SAFFL=Y.
"""
