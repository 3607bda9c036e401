"""Which of the Pilot's data is retained, for how long, and how it is written out."""

import re
import tempfile

import pytest

from bumpex.config.field_types import NS_PER_S
from bumpex.config.loader import SettingsError, load_settings
from bumpex.engine.commands import StartDay
from bumpex.engine.prices import BUY, SELL
from bumpex.server.core.event_bus import EventBus
from bumpex.server.tick_pilot import spool
from bumpex.server.tick_pilot.csv_files import COLUMNS, file_chunks
from tests.server.tick_pilot.pilot_harness import PilotHarness, ReplayedDay, replay
from tests.support.paths import DOCS
from tests.support.pilot_csv import parse_csv, select_columns
from tests.support.times import DATE

ORDERS = 300
QUIET = "steps: [{wait: 1ms}]"


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """The records of a few hundred orders fill many blocks of the temporary file."""
    monkeypatch.setattr(spool, "BLOCK_BYTES", 2048)


@pytest.fixture
def files(monkeypatch) -> list:
    """The temporary files that get opened."""
    opened, real = [], tempfile.TemporaryFile

    def recording_open(**options):
        opened.append(real(**options))
        return opened[-1]

    monkeypatch.setattr(tempfile, "TemporaryFile", recording_open)
    return opened


def busy_day(**settings) -> PilotHarness:
    harness = PilotHarness(**settings)
    harness.enter(SELL, 100 * ORDERS, "10.00")
    for _ in range(ORDERS):
        harness.enter(BUY, 100, "10.00")
    return harness


def test_a_download_comes_in_chunks_and_outlives_the_collector(files):
    harness = busy_day()
    chunks = file_chunks(harness.day, "b2")
    header = next(chunks)
    harness.enter(SELL, 100, "10.00")
    harness.enter(BUY, 100, "10.00")
    harness.pilot.close()
    assert [file.closed for file in files] == [True]
    rest = list(chunks)
    assert max(map(len, rest)) < sum(map(len, rest)) / 10
    ids = [int(row["order_id"]) for row in parse_csv(header + b"".join(rest))]
    assert ids == list(range(2, ORDERS + 2))


def test_an_open_order_has_a_record():
    harness = PilotHarness()
    harness.enter(SELL, 100, "10.00")
    harness.enter(BUY, 300, "10.00")
    assert select_columns(harness.rows("b2"), "executed_here_shares", "open_shares") == [
        ("100", "200")
    ]


def test_records_stop_at_the_limit_and_the_statistics_go_on():
    harness = busy_day(pilot={"max_record_bytes": 1_000})
    _, *body = file_chunks(harness.day, "b2")
    assert 0 < len(b"".join(body)) <= 1_000
    assert len(harness.rows("b2")) + harness.day.finished_records.omitted == ORDERS
    assert harness.rows("b1")[0]["orders"] == str(ORDERS)


def test_trading_goes_on_without_a_temporary_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    harness = busy_day()
    assert 0 < harness.day.finished_records.omitted == ORDERS - len(harness.rows("b2"))


def test_the_oldest_day_is_freed(files):
    harness = busy_day(pilot={"days_kept": 2})
    for _ in range(2):
        assert [file.closed for file in files] == [False]
        harness.bus.time_ns += 86_400 * NS_PER_S
        harness.bus.apply(StartDay(harness.settings.securities()))
    assert list(map(str, harness.pilot.days(0))) == ["2017-07-25", "2017-07-26"]
    assert files[0].closed


def test_without_a_pilot_security_nothing_listens(monkeypatch):
    subscribed = []
    monkeypatch.setattr(EventBus, "subscribe", lambda bus, kind, listener: subscribed.append(kind))
    symbol = {"symbol": "ABCD", "previous_close": "10"}
    PilotHarness(symbols=[symbol])
    assert not subscribed
    PilotHarness(symbols=[symbol | {"pilot_group": 1}])
    assert subscribed


def test_a_security_is_in_one_group():
    symbol = {"symbol": "A", "previous_close": "10", "pilot_group": 1, "pilot_control": True}
    with pytest.raises(SettingsError, match="pilot_control does not go with a pilot_group"):
        load_settings({"symbols": [symbol]})


def test_a_close_below_a_dollar_moves_a_security_to_the_control_group(tmp_path):
    day = ReplayedDay(
        tmp_path,
        """
symbols: [{symbol: TICK, previous_close: 1.00, pilot_group: 2}]
steps:
  - away_trade: {symbol: TICK, venue: ARCX, price: 0.95}
  - at: "2017-07-25 10:00:00"
""",
    )
    assert select_columns(day.rows("b3") + day.rows("b3", "2017-07-25"), "pilot_group") == [
        ("G2",),
        ("C",),
    ]


def test_replay_writes_every_trading_day(tmp_path):
    day = ReplayedDay(tmp_path, 'date: 2017-07-23\nsteps: [{at: "2017-08-01 10:00:00"}]')
    dates = sorted(each.name[5:] for each in day.folder.iterdir())
    assert dates == ["07-24", "07-25", "07-26", "07-27", "07-28", "07-31", "08-01"]
    names = sorted(each.name for each in (day.folder / DATE).iterdir())
    assert names == ["b1.csv", "b2.csv", "b3.csv", "b4.csv", "c.csv"]


def test_scenarios_of_one_name_get_a_folder_each(tmp_path):
    for folder in (tmp_path / "in" / "a", tmp_path / "in" / "b"):
        folder.mkdir(parents=True)
        (folder / "day.yaml").write_text(QUIET)
    replay(tmp_path / "in", "--pilot-data", tmp_path / "out")
    assert sorted(each.name for each in (tmp_path / "out").iterdir()) == ["day", "day-2"]


def test_a_folder_that_cannot_be_written_is_an_error(tmp_path):
    (tmp_path / "day.yaml").write_text(QUIET)
    result = replay(tmp_path / "day.yaml", "--pilot-data", tmp_path / "day.yaml" / "out")
    assert result.exit_code == 2
    assert "--pilot-data: cannot write" in result.output


def test_the_manual_names_every_column():
    page = (DOCS / "reference/tick-pilot.md").read_text()
    named = set(re.findall(r"`(\w+)`", page))
    assert {column for columns in COLUMNS.values() for column in columns} - named == set()
