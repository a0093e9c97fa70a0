"""The routes."""

from typing import Annotated, Any
from urllib.parse import urlencode

import msgspec
from fastapi import Depends, FastAPI, Query, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from processors.findings import findings
from schemas.errors import InputError
from schemas.outputs import Receipt
from sparecast import __version__
from sparecast.http.body import read_body
from sparecast.http.guards import Guards
from sparecast.report.page import Run, render_report
from stream import listings
from stream.service import Service
from stream.store import decisions, rejections
from stream.store.database import StoreUnavailable

_MOST_LISTED_REJECTIONS = 10_000
Body = Annotated[bytes, Depends(read_body)]
Cursor = Annotated[str, Query(max_length=400, description="Comes with `next`.")]
Limit = Annotated[int, Query(ge=1, le=10_000, description="The most items on a page.")]


def create_app(service: Service, token: str | None = None, *, simulated: bool = False) -> FastAPI:
    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(title="Sparecast", version=__version__, docs_url=None, redoc_url=None)
    app.add_middleware(Guards, token=token)

    @app.exception_handler(InputError)
    def unusable(_: Request, error: InputError) -> Response:
        return JSONResponse({"detail": str(error)}, 400)

    @app.exception_handler(StoreUnavailable)
    def unavailable(_: Request, error: StoreUnavailable) -> Response:
        return JSONResponse({"detail": f"{error} Try again."}, 503, {"Retry-After": "5"})

    @app.post("/v1/records")
    def add_records(body: Body) -> Response:
        return _receipt(service.add_records(body, "POST /v1/records"))

    @app.post("/v1/events")
    def add_events(body: Body) -> Response:
        return _receipt(service.add_events(body, "POST /v1/events"))

    @app.get("/v1/weekly")
    def weekly(request: Request, cursor: Cursor = "", limit: Limit = 1_000, asset: str | None = None) -> Response:
        with service.database.reading() as state:
            return _page(request, listings.weekly(state, service.config, cursor, limit, asset))

    @app.get("/v1/risk")
    def risk(
        request: Request,
        cursor: Cursor = "",
        limit: Limit = 1_000,
        part: str | None = None,
        asset: str | None = None,
    ) -> Response:
        with service.current_state() as state:
            return _page(request, listings.risks(state, cursor, limit, part, asset))

    @app.get("/v1/forecasts")
    def forecasts(request: Request, cursor: Cursor = "", limit: Limit = 1_000, part: str | None = None) -> Response:
        with service.current_state() as state:
            return _page(request, listings.forecasts(state, cursor, limit, part))

    @app.get("/v1/alerts")
    def alerts(request: Request, cursor: Cursor = "", limit: Limit = 1_000, part: str | None = None) -> Response:
        with service.current_state() as state:
            return _page(request, listings.alerts(state, cursor, limit, part))

    @app.get("/v1/rejected")
    def rejected(request: Request, cursor: Cursor = "", limit: Limit = 1_000) -> Response:
        with service.database.reading() as state:
            return _page(request, listings.rejected(state, cursor, limit))

    @app.get("/v1/notes")
    def notes(request: Request, cursor: Cursor = "", limit: Limit = 1_000) -> Response:
        with service.current_state() as state:
            return _page(request, listings.notes(state, cursor, limit, service.intake_notes))

    @app.get("/healthz")
    async def health() -> dict[str, str]:
        return {"status": "alive"}

    @app.get("/readyz")
    def readiness() -> dict[str, str]:
        with service.database.reading() as state:
            decisions.standing(state)
        return {"status": "ready"}

    @app.get("/", include_in_schema=False)
    def report() -> Response:
        with service.current_state() as state:
            rejected, first = rejections.count(state), listings.rejected(state, "", 20).items
        with service.decider.planner() as (planner, now):
            notes = service.intake_notes + findings(planner, now)
            run = Run(now=now, notes=notes, rejected=rejected, first_rejections=first, simulated=simulated)
            return HTMLResponse(render_report(planner, run))

    return app


def _receipt(receipt: Receipt) -> Response:
    return _json(msgspec.structs.replace(receipt, rejections=receipt.rejections[:_MOST_LISTED_REJECTIONS]))


def _page(request: Request, page: listings.Page[Any]) -> Response:
    query = urlencode({**request.query_params, "cursor": page.cursor})
    return _json({"items": page.items, "next": None if page.cursor is None else f"{request.url.path}?{query}"})


def _json(value: object) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")
