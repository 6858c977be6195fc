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
    Tokens().check_exposure("127.0.0.1")
    Tokens(allow_anonymous=True).check_exposure(host)
    Tokens(f"{SECRET}:read").check_exposure(host)

    with pytest.raises(ValueError, match="ANTFLEET_ALLOW_ANONYMOUS"):
        Tokens().check_exposure(host)


def is_let_in(tokens, access, **headers):
    pairs = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    try:
        return bool(
            asyncio.run(tokens.require(access)(Request({"type": "http", "headers": pairs})))
        )
    except ApiError:
        return False


@pytest.mark.parametrize(
    ("access", "headers"),
    [
        ("read", {"host": "rebound.example:8081"}),
        ("read", {"host": "localhost.example"}),
        ("read", {"host": "127.0.0.1:8081", "origin": "https://shop.example"}),
        ("write", {"host": "127.0.0.1:8080", "origin": "http://127.0.0.1:3000"}),
        ("write", {"host": "127.0.0.1:8080", "origin": "null"}),
        ("write", {"host": "127.0.0.1:8080", "sec_fetch_site": "same-site"}),
    ],
)
def test_without_tokens_no_web_page_reaches_a_local_system(access, headers):
    assert not is_let_in(Tokens(), access, **headers)
    assert is_let_in(Tokens(allow_anonymous=True), access, **headers)


@pytest.mark.parametrize("host", ["127.0.0.1:8081", "localhost:8081", "[::1]:8081", "LOCALHOST"])
def test_programs_and_our_own_page_do(host):
    assert is_let_in(Tokens(), "write", host=host)
    assert is_let_in(
        Tokens(), "write", host=host, origin=f"http://{host}", sec_fetch_site="same-origin"
    )


def test_another_sites_page_cannot_write_even_where_anyone_may():
    assert not is_let_in(Tokens(allow_anonymous=True), "write", sec_fetch_site="cross-site")
