"""The guard, in process, before an app that answers everything. No request reaches a socket."""

import httpx
import pytest
from starlette.responses import PlainTextResponse

from bumpex.config.loader import SettingsError, load_settings
from bumpex.server.web.api.security import SecurityMiddleware

TOKEN = {"Authorization": "Bearer s3cret"}
LINK = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document"}


async def ask(headers, request="POST /api/reset", token=None, app_headers=None, **http):
    settings = load_settings({"http": http} if http else {})
    guard = SecurityMiddleware(PlainTextResponse("done", headers=app_headers), token, settings)
    transport = httpx.ASGITransport(guard)
    async with httpx.AsyncClient(transport=transport, base_url="http://localhost:8080") as client:
        return await client.request(*request.split(), headers=headers)


async def outcome(*arguments, **options):
    answer = await ask(*arguments, **options)
    return answer.text if answer.is_success else (answer.status_code, answer.json()["field"])


@pytest.mark.parametrize(
    "host",
    [
        "localhost:8080",
        "LOCALHOST.",
        "127.0.0.1:18080",
        "[::1]:8080",
        "192.0.2.7:8080",
        "exchange:8080",
        "project_exchange_1",
        "host.docker.internal:8080",
        "bumpex.localhost",
        "bumpex-0.bumpex.qa.svc",
        "bumpex-0.bumpex.qa.svc.cluster.local.:8080",
    ],
)
async def test_addresses_and_names_that_nobody_can_register_pass(host):
    assert await outcome({"Host": host}) == "done"


@pytest.mark.parametrize(
    "host",
    [
        "elsewhere.example:8080",
        "elsewhere.example.",
        "example.",
        "localhost.elsewhere.example",
        "127.0.0.1.elsewhere.example",
        "elsewhere.notinternal",
        "elsewhere.example@localhost",
        "localhost:8080.elsewhere.example",
        "[::1",
    ],
)
@pytest.mark.parametrize("request_line", ["POST /api/reset", "GET /metrics", "GET /"])
async def test_a_rebound_name_is_refused_though_its_origin_matches(host, request_line):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert await outcome(headers, request_line) == (403, "Host")


async def test_with_a_token_any_name_will_do_but_only_with_the_token():
    named = {"Host": "bumpex.firm.example"}
    assert await outcome(named | TOKEN, token="s3cret") == "done"
    assert await outcome(named, "GET /metrics", token="s3cret") == "done"
    assert await outcome(named, token="s3cret") == (401, "Authorization")


async def test_a_wrong_token_is_told_apart_from_a_missing_one():
    assert "not this exchange's token" in (await ask(TOKEN, token="other")).json()["error"]
    assert "send the token" in (await ask({}, token="other")).json()["error"]


@pytest.mark.parametrize("token", [None, "s3cret"])
async def test_listed_names_pass_and_then_no_others_do(token):
    names = ["Bumpex.Firm.Example", "*.qa.example"]
    hosts = ["bumpex.firm.example:443", "a.qa.example", "aqa.example", "x.bumpex.firm.example"]
    seen = [await outcome({"Host": h} | TOKEN, token=token, allowed_hosts=names) for h in hosts]
    assert seen == ["done", "done", (403, "Host"), (403, "Host")]


@pytest.mark.parametrize(
    "origin",
    ["http://elsewhere.example", "http://localhost:3000", "http://localhost", "null", ""],
)
@pytest.mark.parametrize("token", [None, "s3cret"])
async def test_another_origin_is_refused_even_with_the_token(origin, token):
    answer = await ask({"Origin": origin} | TOKEN, token=token)
    assert (answer.status_code, answer.json()["field"]) == (403, "Origin")
    assert "access-control-allow-origin" not in answer.headers


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("localhost:18080", "http://localhost:18080"),
        ("[::1]:8080", "http://[::1]:8080"),
        ("exchange:443", "https://exchange"),
    ],
)
async def test_our_own_page_passes_on_any_port(host, origin):
    headers = {"Host": host, "Origin": origin, "Sec-Fetch-Site": "same-origin"}
    assert await outcome(headers) == "done"


async def test_a_proxy_that_rewrites_host_is_listed_by_its_origin():
    headers = {"Origin": "https://bumpex.firm.example", "Sec-Fetch-Site": "same-origin"}
    assert await outcome(headers) == (403, "Origin")
    assert await outcome(headers, allowed_origins="https://Bumpex.firm.example:443/") == "done"


@pytest.mark.parametrize("site", ["cross-site", "same-site"])
@pytest.mark.parametrize("request_line", ["GET /api/clock", "GET /console/app.js"])
async def test_a_page_elsewhere_cannot_embed_a_route(site, request_line):
    headers = {"Sec-Fetch-Site": site, "Sec-Fetch-Dest": "script"}
    assert await outcome(headers, request_line) == (403, "Sec-Fetch-Site")


async def test_a_link_from_elsewhere_opens_the_console_and_nothing_more():
    assert await outcome(LINK, "GET /") == "done"
    assert await outcome(LINK, "GET /api/clock") == (403, "Sec-Fetch-Site")
    assert await outcome(LINK, "POST /") == (403, "Sec-Fetch-Site")


async def test_the_console_s_files_need_no_token():
    for request_line in ("GET /", "GET /console/app.js", "HEAD /health"):
        assert (await ask({}, request_line, token="s3cret")).status_code == 200
    for request_line in ("POST /console/x", "GET /consoles", "GET /api/console/x"):
        assert await outcome({}, request_line, token="s3cret") == (401, "Authorization")


async def test_answers_and_refusals_have_security_headers_unless_the_route_has_its_own():
    for headers in ({}, {"Origin": "null"}):
        answer = await ask(headers)
        assert "frame-ancestors 'none'" in answer.headers["content-security-policy"]
        assert answer.headers["x-content-type-options"] == "nosniff"
    answer = await ask({}, app_headers={"Cache-Control": "no-cache"})
    assert answer.headers.get_list("cache-control") == ["no-cache"]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("allowed_hosts", "firm.example:8080"),
        ("allowed_hosts", "*"),
        ("allowed_origins", "firm.example"),
        ("allowed_origins", "null"),
    ],
)
def test_a_bad_setting_is_named(key, value):
    with pytest.raises(SettingsError, match=rf"http\.{key}.*is not an? "):
        load_settings({"http": {key: [value]}})
