"""The routes of vroom-express."""

import asyncio
import os
from dataclasses import replace
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.middleware.cors import CORSMiddleware
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from antfleet.colony import Budget, Settings
from antfleet.formats.vroom.answer import answer
from antfleet.formats.vroom.errors import Code, VroomError
from antfleet.formats.vroom.reading import read_request
from antfleet.formats.vroom.request import Options
from antfleet.model.limits import MAX_BODY_BYTES, MAX_SEARCH_SECONDS
from antfleet.travel.osrm import Osrm
from antfleet_services.runtime.http.app import ApiError, json_response
from antfleet_services.runtime.http.auth import Tokens

MOST_REQUESTS = 32
BODY_SECONDS = 60.0
MOST_EFFORT = 5

_STATUSES = {Code.INPUT: 400, Code.TOO_LARGE: 413, Code.INTERNAL: 500, Code.ROUTING: 500}
_TINY_PROBLEM = (
    b'{"vehicles": [{"id": 0, "start_index": 0}], "jobs": [{"id": 0, "location_index": 1}],'
    b' "matrix": [[0, 1], [1, 0]]}'
)


def create_api(tokens: Tokens, search: Settings, osrm: Osrm | None) -> FastAPI:
    """`search` holds for each request whose options do not say otherwise."""
    app = FastAPI(openapi_url=None)
    for kind in (VroomError, ApiError, HTTPException, Exception):
        app.add_exception_handler(kind, _answer_error)
    # Without tokens, any web page could use the server.
    if tokens.are_required:
        app.add_middleware(
            CORSMiddleware, allow_origins=["*"], allow_methods=["*"], allow_headers=["*"]
        )
    cores = os.cpu_count() or 1
    admitted, searching = asyncio.Semaphore(MOST_REQUESTS), asyncio.Semaphore(cores)

    def solve_body(body: bytes) -> Response:
        request = read_request(body)
        return json_response(answer(request, _as_asked(search, request.options, cores), osrm))

    async def solve(request: Request) -> Response:
        tokens.identify(request, "write")
        if admitted.locked():
            raise HTTPException(503, f"{MOST_REQUESTS} problems are waiting", {"Retry-After": "2"})
        async with admitted:
            body = await _read_body(request)
            async with searching:
                return await asyncio.to_thread(solve_body, body)

    # The openrouteservice client uses the third up to its version 2.3, and then the fourth.
    for path in ("/", "/solve", "/optimization", "/vroom/v0"):
        app.add_api_route(path, solve, methods=["POST"])

    @app.post("/plan")
    async def plan() -> Response:
        raise VroomError("Plan mode (/plan) is not supported.")

    @app.get("/health")
    def health() -> Response:
        found = answer(read_request(_TINY_PROBLEM), Settings(Budget(iterations=0)))
        return Response(status_code=200 if found["routes"] else 500)

    return app


def _as_asked(search: Settings, options: Options, cores: int) -> Settings:
    budget = search.budget.part((options.effort + 1) / (MOST_EFFORT + 1))
    if options.seconds:
        budget = Budget(min(options.seconds, MAX_SEARCH_SECONDS))
    return replace(search, budget=budget, threads=min(options.threads or search.threads, cores))


async def _read_body(request: Request) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MAX_BODY_BYTES:
                    raise VroomError(
                        f"A body may be {MAX_BODY_BYTES} bytes at most.", Code.TOO_LARGE
                    )
    except (ClientDisconnect, TimeoutError):
        raise HTTPException(408, "The body did not arrive in full") from None
    return bytes(body)


async def _answer_error(_request: Request, error: Exception) -> Response:
    match error:
        case VroomError():
            return json_response(error.to_json(), _STATUSES[error.code])
        case ApiError(response=response):
            headers = {k: v for k, v in response.headers.items() if k == "www-authenticate"}
            status, reason = (
                response.status_code,
                f"{HTTPStatus(response.status_code).phrase}: {error}",
            )
        case HTTPException(status_code=status, detail=reason):
            headers = dict(error.headers or {})
        case _:
            status, reason, headers = 500, "Internal error", {}
    code = Code.INTERNAL if status >= 500 else Code.INPUT
    return json_response(VroomError(f"{reason}.", code).to_json(), status, headers)
