"""Who may read or write which fleet."""

import base64
import hashlib
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Literal

from fastapi import Request

from antfleet.model.validation import InvalidError, check_fleet_id
from antfleet_services.runtime.http.app import ApiError
from antfleet_services.runtime.settings import is_loopback

Access = Literal["read", "write"]

_MIN_SECRET_LENGTH = 16
_PORT = re.compile(r":\d*$")
_CHALLENGE = {"WWW-Authenticate": 'Bearer realm="antfleet"'}


@dataclass(frozen=True)
class Grant:
    """What a token allows. If `fleets` is empty, it covers every fleet."""

    access: frozenset[str]
    fleets: frozenset[str] = frozenset()

    def covers(self, fleet_id: str) -> bool:
        return not self.fleets or fleet_id in self.fleets


_EVERYTHING = Grant(frozenset({"read", "write"}))


class Tokens:
    """The tokens of a service. With none, every request is let in that is not a web page's."""

    def __init__(self, text: str = "", allow_anonymous: bool = False) -> None:
        """Reads entries such as "SECRET:read+write,SECRET:write:utrecht+leiden".

        Raises ValueError, whose message never holds a secret.
        """
        self._allow_anonymous = allow_anonymous
        # Looking up a digest takes a time that says nothing about the secrets.
        self._grants: dict[bytes, Grant] = {}
        for number, entry in enumerate(text.replace(",", " ").split(), start=1):
            try:
                secret, grant = _parse_entry(entry)
                if self._grants.setdefault(_digest(secret), grant) is not grant:
                    raise ValueError("repeats an earlier secret")
            except ValueError as error:
                raise ValueError(f"entry {number} of ANTFLEET_TOKENS {error}") from None

    def check_exposure(self, host: str) -> None:
        """Raises ValueError if an API on `host` would be open to the network by oversight."""
        if not (self._grants or self._allow_anonymous or is_loopback(host)):
            raise ValueError(
                f'refusing to serve the API on "{host}" without tokens: set ANTFLEET_TOKENS, '
                "or ANTFLEET_ALLOW_ANONYMOUS=true to let in anyone who can reach it"
            )

    def require(self, access: Access) -> Callable[[Request], Awaitable[Grant]]:
        """Returns a FastAPI dependency that answers 401 or 403 unless the token has this access.

        Where the route has a `fleet_id`, the token must also cover that fleet.
        """

        async def authorize(request: Request) -> Grant:
            grant = self.identify(request, access)
            if access not in grant.access:
                raise ApiError(403, "forbidden", f"this token may not {access}")
            fleet_id = request.path_params.get("fleet_id")
            if fleet_id is not None and not grant.covers(fleet_id):
                raise ApiError(403, "forbidden", "this token is for other fleets")
            return grant

        return authorize

    @property
    def are_required(self) -> bool:
        return bool(self._grants)

    def identify(self, request: Request, access: Access) -> Grant:
        """Returns what the request's token allows. Raises ApiError if it has none that is known."""
        if not self._grants:
            _check_not_from_a_web_page(request, access, is_local=not self._allow_anonymous)
            return _EVERYTHING
        secret = _presented_secret(request)
        if grant := self._grants.get(_digest(secret)):
            return grant
        reason = "the token is not known" if secret else 'send "Authorization: Bearer TOKEN"'
        raise ApiError(401, "unauthorized", reason, _CHALLENGE)


def _parse_entry(entry: str) -> tuple[str, Grant]:
    secret, *scope = entry.split(":")
    if len(scope) not in (1, 2):
        raise ValueError("must be SECRET:ACCESS or SECRET:ACCESS:FLEET+FLEET")
    if len(secret) < _MIN_SECRET_LENGTH:
        raise ValueError(f"has a secret of fewer than {_MIN_SECRET_LENGTH} characters")
    grant = Grant(*(frozenset(part.split("+")) for part in scope))
    if not grant.access <= _EVERYTHING.access:
        raise ValueError("must give its access as read, write or read+write")
    for fleet_id in grant.fleets:
        try:
            check_fleet_id(fleet_id)
        except InvalidError as error:
            raise ValueError(f"names a fleet whose id {error.reason}") from None
    return secret, grant


def _presented_secret(request: Request) -> str:
    """Returns the bearer token, or else `?token=`, or else the password of HTTP Basic.

    VROOM's clients send `?api_key=`, or the secret alone as the header.
    """
    scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip()
    if token := request.query_params.get("token") or request.query_params.get("api_key"):
        return token
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(credentials).decode().partition(":")[2]
        except ValueError:
            return ""
    return "" if credentials else scheme


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def _check_not_from_a_web_page(request: Request, access: Access, *, is_local: bool) -> None:
    """Loopback keeps out the network, but not a web page that is open on the same machine."""
    host, origin, site = map(request.headers.get, ("host", "origin", "sec-fetch-site"))
    foreign_sites = ("cross-site", "same-site") if is_local else ("cross-site",)
    if access == "write" and site in foreign_sites:
        raise ApiError(403, "forbidden", "another site's page may not write")
    if not is_local:
        return
    advice = "set ANTFLEET_TOKENS, or ANTFLEET_ALLOW_ANONYMOUS=true"
    # A page can have its own name resolve to loopback.
    if host and not is_loopback(_PORT.sub("", host).strip("[]").lower()):
        raise ApiError(403, "forbidden", f"the Host is not this machine's loopback: {advice}")
    if origin and origin.partition("://")[2] != host:
        raise ApiError(403, "forbidden", f"another site's page may not use this API: {advice}")
