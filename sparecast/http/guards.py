"""Decides whether a request may reach the routes at all.

Without a token the service trusts whoever can reach its loopback port. A web page in the
operator's browser can, so requests that name another host or come from another origin are refused.
"""

from urllib.parse import urlencode, urlsplit

from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from sparecast.http import sessions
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
            await (self._refusal(Request(scope)) or self._app)(scope, receive, send)
        finally:
            self._requests -= 1

    def _refusal(self, request: Request) -> Response | None:
        headers = request.headers
        host = headers.get("host", "")
        if not self._token and not is_loopback(_hostname(host)):
            detail = "Without SPARECAST_TOKEN the service answers only to localhost and 127.0.0.1."
            return JSONResponse({"detail": detail}, 403)
        if "origin" in headers and headers["origin"].partition("://")[2].lower() != host.lower():
            return JSONResponse({"detail": "Pages of other sites may not use this service."}, 403)
        if self._token and request.scope["path"] != sessions.SIGN_IN and (refusal := _unknown(request, self._token)):
            return refusal
        if self._requests > MOST_REQUESTS:
            return JSONResponse({"detail": "The service is busy. Try again shortly."}, 503, {"Retry-After": "1"})
        return None


def _unknown(request: Request, token: str) -> Response | None:
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer" and sessions.is_token(given, token):
        return None
    if person := sessions.person_in(request.cookies.get(sessions.COOKIE, ""), token):
        request.state.person = person
        # A browser sends its cookie whoever asks it to, but lets only our own pages set a header.
        if request.method in ("GET", "HEAD") or "x-sparecast" in request.headers:
            return None
        return JSONResponse({"detail": "Only the dashboard's own pages may act with its sign-in."}, 403)
    path = request.scope["path"]
    if request.method == "GET" and "text/html" in request.headers.get("accept", "") and not path.startswith("/v1/"):
        then = f"{path}?{request.scope['query_string'].decode('latin-1')}".removesuffix("?")[:400]
        return RedirectResponse(f"{sessions.SIGN_IN}?{urlencode({'then': then})}", 303)
    detail = "Send the service's token as `Authorization: Bearer TOKEN`."
    return JSONResponse({"detail": detail}, 401, {"WWW-Authenticate": "Bearer"})


def _hostname(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
