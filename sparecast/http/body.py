"""Takes in request bodies within fixed bounds, so that neither one request nor many can use up the memory."""

import asyncio
import zlib
from collections.abc import Callable
from typing import TypeVar

from fastapi import HTTPException, Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

LARGEST_BODY = 32 * 2**20
MOST_IN_HAND = 32
_MOST_BYTES_IN_HAND = 4 * LARGEST_BODY
_AT_WORK = 2
_UPLOAD_SECONDS = 300
_Result = TypeVar("_Result")


class Reception:
    """Used from the event loop alone, so it needs no lock."""

    def __init__(self) -> None:
        self._requests = self._bytes = 0
        self._at_work = asyncio.Semaphore(_AT_WORK)

    async def take(self, request: Request, work: Callable[[bytes], _Result]) -> _Result:
        encoding = request.headers.get("content-encoding", "identity").lower()
        if encoding not in ("identity", "gzip"):
            raise HTTPException(415, "The only Content-Encoding that is understood is gzip.")
        _check_size(int(request.headers.get("content-length", 0)))
        pieces: list[bytes] = []
        self._requests += 1
        try:
            self._check_room()
            await self._receive(request, pieces)
            async with self._at_work:
                body = b"".join(pieces)
                return await run_in_threadpool(lambda: work(_unpacked(body) if encoding == "gzip" else body))
        finally:
            self._requests -= 1
            self._bytes -= sum(map(len, pieces))

    async def _receive(self, request: Request, pieces: list[bytes]) -> None:
        size = 0
        try:
            async with asyncio.timeout(_UPLOAD_SECONDS):
                async for piece in request.stream():
                    pieces.append(piece)
                    self._bytes += len(piece)
                    _check_size(size := size + len(piece))
                    self._check_room()
        except (ClientDisconnect, TimeoutError):
            raise HTTPException(400, "The body broke off. Send it again.") from None

    def _check_room(self) -> None:
        if self._requests > MOST_IN_HAND or self._bytes > _MOST_BYTES_IN_HAND:
            raise HTTPException(
                429, "The service has enough input in hand. Send this again shortly.", {"Retry-After": "1"}
            )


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
