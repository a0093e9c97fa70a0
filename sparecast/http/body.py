"""Reads a request's body, and refuses one that is too large before it is all in memory."""

import zlib

from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

LARGEST_BODY = 32 * 2**20


async def read_body(request: Request) -> bytes:
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        raise HTTPException(415, "The only Content-Encoding that is understood is gzip.")
    _check_size(int(request.headers.get("content-length", 0)))
    body = bytearray()
    try:
        async for piece in request.stream():
            body += piece
            _check_size(len(body))
    except ClientDisconnect:
        raise HTTPException(400, "The body broke off. Send it again.") from None
    return _unpacked(bytes(body)) if encoding == "gzip" else bytes(body)


def _unpacked(packed: bytes) -> bytes:
    unpacker = zlib.decompressobj(wbits=31)
    try:
        body = unpacker.decompress(packed, LARGEST_BODY + 1)
    except zlib.error as error:
        raise HTTPException(400, f"The body is not gzip ({error}). Drop Content-Encoding, or compress it.") from None
    _check_size(len(body))
    if not unpacker.eof or unpacker.unused_data:
        raise HTTPException(400, "The body is not one whole gzip stream. Compress it again.")
    return body


def _check_size(size: int) -> None:
    if size > LARGEST_BODY:
        raise HTTPException(413, f"The body is over {LARGEST_BODY // 2**20} MiB. Send it in several requests.")
