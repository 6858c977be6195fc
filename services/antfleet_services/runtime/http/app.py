"""What the two APIs share: the app, the shape of an error, and its OpenAPI pages."""

import asyncio
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.openapi.utils import get_openapi
from fastapi_offline import FastAPIOffline
from google.protobuf.message import Message
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from antfleet.formats.json.schema import Schema, reference, schemas
from antfleet.formats.json.text import parse_json
from antfleet.model.values import InvalidError

RETRY_AFTER = {"Retry-After": "2"}

_SMALL_BODY_SECONDS = 60.0
_ERROR_SCHEMA: Schema = {
    "type": "object",
    "description": "Why a whole request was refused.",
    "properties": {"code": {"type": "string"}, "reason": {"type": "string"}},
    "required": ["code", "reason"],
}


class ApiError(Exception):
    """Raise it in a route to answer with its status and {"code": ..., "reason": ...}."""

    def __init__(
        self, status: int, code: str, reason: str, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(reason)
        self.response = json_response({"code": code, "reason": reason}, status, headers)


def json_response(
    content: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    body = orjson.dumps(content, option=orjson.OPT_APPEND_NEWLINE)
    return Response(body, status, headers, media_type="application/json")


async def read_json(request: Request, most_bytes: int) -> object:
    """Returns a small body as parsed JSON. Raises ApiError if it is large, slow or malformed."""
    body = bytearray()
    try:
        async with asyncio.timeout(_SMALL_BODY_SECONDS):
            async for chunk in request.stream():
                if len(body := body + chunk) > most_bytes:
                    raise ApiError(413, "limit", f"this body may be {most_bytes:,} bytes at most")
        return parse_json(bytes(body))
    except (ClientDisconnect, TimeoutError):
        raise ApiError(408, "malformed", "the body did not arrive in full") from None
    except InvalidError as error:
        raise ApiError(400, "malformed", str(error)) from None


def refusal_of(index: int, error: InvalidError) -> dict[str, object]:
    """An entry of the list `rejected` in an answer."""
    return {"index": index, "field": error.field, "reason": error.reason}


def json_content(schema: Schema, description: str) -> dict[str, Any]:
    """Describes a JSON request body or response for OpenAPI."""
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def openapi_responses(message_type: type[Message]) -> dict[int | str, dict[str, Any]]:
    """Returns the `responses=` argument of a route that answers with this message."""
    return {200: json_content(reference(message_type.DESCRIPTOR.name), "Found.")}


def create_app(title: str, description: str, messages: Iterable[type[Message]] = ()) -> FastAPI:
    """Returns an app whose OpenAPI document holds the schemas of `messages`."""
    app = FastAPIOffline(
        title=title,
        description=description,
        version=version("antfleet"),
        redoc_url=None,
        responses={"4XX": json_content(reference("Error"), "The request was refused.")},
        exception_handlers=dict.fromkeys(
            (ApiError, HTTPException, RequestValidationError), _answer_error
        ),
    )
    known = schemas(messages) | {"Error": _ERROR_SCHEMA}

    def describe() -> dict[str, Any]:
        document = get_openapi(
            title=title, description=description, version=app.version, routes=app.routes
        )
        bearer = {"token": {"type": "http", "scheme": "bearer"}}
        components = {"schemas": known, "securitySchemes": bearer}
        return document | {"components": components, "security": [{"token": []}]}

    app.openapi = describe  # type: ignore[method-assign]  # FastAPI's way to extend it
    return app


async def _answer_error(_request: Request, error: Exception) -> Response:
    match error:
        case ApiError():
            return error.response
        case HTTPException(status_code=status):
            code = HTTPStatus(status).name.lower()
            return ApiError(status, code, f"{error.detail}: see /docs", error.headers).response
        case RequestValidationError():
            fault = error.errors()[0]
            return ApiError(400, "invalid", f"{fault['loc'][-1]}: {fault['msg']}").response
    raise error
