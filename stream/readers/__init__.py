"""Files, request bodies and frames in; batches of records, events and rejections out.

Each format (`delimited`, `frames`, `json_items`) yields `Rows`. `records` and `events` give the
cells their meaning, so that every route reads a time or a number in the same way.
"""
