"""What one request or message may hold. Each check runs before the memory that it guards is taken."""

import numpy as np

from schemas.errors import TooLarge

MOST_RECORDS = 250_000
MOST_EVENTS = 100_000
MOST_NESTING = 32
_MOST_CONTAINERS = 4 * MOST_RECORDS
_MOST_VALUES = 4_000_000
_NOT_STRUCTURE = bytes(byte for byte in range(256) if byte not in b'"[]{}')
_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def check_count(number: int, most: int, what: str, source: str) -> None:
    if number > most:
        raise TooLarge(f"{source} holds over {most:,} {what}. Send them in several portions.")


def check_json_size(text: str, source: str) -> None:
    """A few bytes of JSON can make an object that is twenty times as large."""
    if len(text) > _MOST_CONTAINERS:
        check_count(text.count("{") + text.count("["), _MOST_CONTAINERS, "objects and lists", source)
        check_count(text.count(",") + text.count(":"), _MOST_VALUES, "keys and values", source)


def nests_too_deeply(json: bytes) -> bool:
    if json.count(b"[") + json.count(b"{") <= MOST_NESTING:
        return False
    unescaped = json.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    outside_text = ~np.logical_xor.accumulate(marks == ord('"'))
    return bool(np.cumsum(_STEPS[marks[outside_text]], dtype=np.int32).max(initial=0) > MOST_NESTING)
