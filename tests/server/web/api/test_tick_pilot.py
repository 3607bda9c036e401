"""The control API's route, called in process."""

from types import SimpleNamespace

import httpx
import pytest

from bumpex.config.loader import load_settings
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.web.api.app import make_app
from tests.support.pilot_csv import parse_csv, select_columns
from tests.support.times import DATE


@pytest.fixture
async def api(request):
    settings = load_settings({"date": DATE, **getattr(request, "param", {})})
    live = LiveExchange(settings, SimpleNamespace(publish=lambda feed, packet: None))
    await live.open()
    transport = httpx.ASGITransport(make_app(live, None))
    async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
        yield client
    await live.stop("The test is over")
    live.wakeup_timer.close()


async def test_a_finished_day_is_kept_until_a_reset(api):
    await api.post("/api/clock", json={"date": "2017-07-25", "time": "03:00:00"})
    answer = await api.get("/api/tick-pilot/b1.csv", params={"date": DATE})
    assert answer.headers["content-type"].startswith("text/csv")
    rows = [row for row in parse_csv(answer.content) if row["symbol"] == "TICK"]
    assert sum(int(row["orders"]) for row in rows) == 10  # The simulated maker's five a side.
    assert all(row["cancelled_30m_up"] == row["shares"] for row in rows)
    latest = await api.get("/api/tick-pilot/b3.csv")
    assert set(select_columns(parse_csv(latest.content), "date")) == {("2017-07-25",)}

    await api.post("/api/reset")
    assert (await api.get("/api/tick-pilot/b3.csv?date=2017-07-25")).status_code == 404


async def test_an_empty_file_has_its_header(api):
    answer = await api.get("/api/tick-pilot/b2.csv")
    assert answer.text.startswith("format_version,date,")
    assert parse_csv(answer.content) == []
    assert answer.headers["bumpex-records-omitted"] == "0"


@pytest.mark.parametrize(
    ("api", "path", "status", "field"),
    [
        ({}, "b5.csv", 404, "file"),
        ({}, "b1.csv?date=yesterday", 422, "date"),
        ({}, "b1.csv?date=2017-07-21", 404, "date"),
        ({"date": "2017-07-23"}, "b1.csv", 404, "date"),
        ({"symbols": [{"symbol": "ABCD", "previous_close": "10"}]}, "c.csv", 404, "symbols"),
    ],
    indirect=["api"],
)
async def test_an_error_names_the_field(api, path, status, field):
    answer = await api.get(f"/api/tick-pilot/{path}")
    assert (answer.status_code, answer.json()["field"]) == (status, field)
