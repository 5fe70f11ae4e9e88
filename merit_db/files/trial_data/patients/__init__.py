"""Files that list patients.

``counting`` takes the steps in turn. ``identity`` finds who each row is about, ``selection``
applies ``where``, and ``population`` looks for patients who should not count, by the words in
``marks``. ``endpoint_rows`` finds each patient's rows for an endpoint, in the same or a further
file, and ``working`` tallies all this for each arm.
"""
