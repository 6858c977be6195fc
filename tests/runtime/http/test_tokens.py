import asyncio

import pytest
from fastapi import Request

from antfleet_services.runtime.http.app import ApiError
from antfleet_services.runtime.http.auth import Tokens

SECRET = "0123456789abcdef"


@pytest.mark.parametrize(
    "text",
    [
        SECRET,
        f"{SECRET}:admin",
        f"{SECRET}:read:",
        f"{SECRET}:read:a*",
        f"{SECRET[1:]}:read",
        f"{SECRET}:read,{SECRET}:write",
    ],
)
def test_a_malformed_token_is_refused_without_being_quoted(text):
    with pytest.raises(ValueError, match=r"entry \d of ANTFLEET_TOKENS") as caught:
        Tokens(text)
    assert SECRET[1:] not in str(caught.value)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "dispatch.example"])
def test_an_api_beyond_loopback_needs_tokens_or_a_waiver_in_so_many_words(host):
    Tokens().check_exposure("127.0.0.1", allow_anonymous=False)
    Tokens().check_exposure(host, allow_anonymous=True)
    Tokens(f"{SECRET}:read").check_exposure(host, allow_anonymous=False)

    with pytest.raises(ValueError, match="ANTFLEET_ALLOW_ANONYMOUS"):
        Tokens().check_exposure(host, allow_anonymous=False)


def test_without_tokens_another_sites_page_still_cannot_write():
    request = Request({"type": "http", "headers": [(b"sec-fetch-site", b"cross-site")]})
    with pytest.raises(ApiError, match="another site"):
        asyncio.run(Tokens().require("write")(request))
