"""Secrets come from the environment, never from a file or a flag."""

import os

from schemas.errors import InputError


def service_token() -> str | None:
    token = os.environ.get("SPARECAST_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("SPARECAST_TOKEN must be printable ASCII, since it travels in a header. Choose another.")
    return token or None
