"""Decides whether a request may reach the routes at all.

Without a token the service trusts whoever can reach its loopback port. A web page in the
operator's browser can, so requests that name another host or come from another origin are refused.
"""

import secrets
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from stream.addresses import is_loopback

OPEN_PATHS = ("/healthz", "/readyz")
MOST_REQUESTS = 200


class Guards:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token
        self._requests = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"] in OPEN_PATHS:
            await self._app(scope, receive, send)
            return
        self._requests += 1
        try:
            await (self._refusal(Headers(scope=scope)) or self._app)(scope, receive, send)
        finally:
            self._requests -= 1

    def _refusal(self, headers: Headers) -> JSONResponse | None:
        host = headers.get("host", "")
        if not self._token and not is_loopback(_hostname(host)):
            detail = "Without SPARECAST_TOKEN the service answers only to localhost and 127.0.0.1."
            return JSONResponse({"detail": detail}, 403)
        if "origin" in headers and headers["origin"].partition("://")[2].lower() != host.lower():
            return JSONResponse({"detail": "Pages of other sites may not use this service."}, 403)
        if self._token:
            scheme, _, given = headers.get("authorization", "").partition(" ")
            if not (
                scheme.lower() == "bearer" and secrets.compare_digest(given.strip().encode(), self._token.encode())
            ):
                detail = "Send the service's token as `Authorization: Bearer TOKEN`."
                return JSONResponse({"detail": detail}, 401, {"WWW-Authenticate": "Bearer"})
        if self._requests > MOST_REQUESTS:
            return JSONResponse({"detail": "The service is busy. Try again shortly."}, 503, {"Retry-After": "1"})
        return None


def _hostname(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
