"""What may name an asset, part, place, threshold, order or event."""

import re

LONGEST_NAME = 128
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd]")


def name_fault(name: str) -> str | None:
    """Why `name` cannot be used, as the end of a sentence."""
    if not name.strip():
        return "is empty"
    if len(name) > LONGEST_NAME:
        return f"is longer than {LONGEST_NAME} characters"
    if _UNPRINTABLE.search(name):
        return "holds a control character or a byte of another encoding"
    if name != name.strip():
        return "begins or ends with a space"
    return None
