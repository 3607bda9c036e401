"""Runs a day, as a scenario or on an engine alone, and reads the Pilot's files for it."""

from pathlib import Path

from click.testing import CliRunner, Result

from bumpex.config.loader import load_settings
from bumpex.engine.commands import AwayQuote, Enter, SetPhase, StartDay
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import Quote
from bumpex.engine.order_terms import Instructions, Terms
from bumpex.engine.prices import Side, parse_price
from bumpex.engine.states import Phase
from bumpex.server.cli.main import main
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.calendar import start_time_ns
from bumpex.server.tick_pilot.collector import PilotCollector
from bumpex.server.tick_pilot.csv_files import file_chunks
from bumpex.server.tick_pilot.day import LEADING_COLUMNS
from tests.support.pilot_csv import Row, parse_csv
from tests.support.times import DATE


def nonzero_cells(row: Row, *ignored: str) -> str:
    """Returns the cells that are neither empty nor 0, without the leading columns."""
    skipped = (*LEADING_COLUMNS, *ignored)
    return " ".join(f"{k}={v}" for k, v in row.items() if k not in skipped and v not in ("", "0"))


def replay(*arguments: object) -> Result:
    return CliRunner().invoke(main, ["replay", *map(str, arguments)], catch_exceptions=False)


class ReplayedDay:
    """The files that `bumpex replay --pilot-data` writes for a scenario."""

    def __init__(self, folder: Path, script: str) -> None:
        (folder / "day.yaml").write_text(script)
        self.result = replay(folder / "day.yaml", "--pilot-data", folder / "out")
        assert self.result.exit_code == 0, self.result.output
        self.folder = folder / "out" / "day"

    def rows(self, name: str, date: str = DATE, symbol: str = "TICK") -> list[Row]:
        rows = parse_csv((self.folder / date / f"{name}.csv").read_bytes())
        return [row for row in rows if row["symbol"] == symbol]


class PilotHarness:
    """An engine and a Pilot collector alone, at 10:00 in the core session."""

    def __init__(self, **overrides: object) -> None:
        self.settings = settings = load_settings({"date": DATE, **overrides})
        self.engine = Engine(settings.engine_rules())
        self.bus = EventBus(self.engine, start_time_ns(settings, 0))
        state_store = StateStore(is_durable=False)
        scheduler = Scheduler("timers", state_store, CallbackRegistry())
        self.order_states = {}
        self.pilot = PilotCollector(
            settings, self.bus, self.engine, scheduler, state_store, self.order_states
        )
        self.last_ref = 0
        self.bus.apply(StartDay(settings.securities()))
        self.bus.apply(SetPhase(Phase.CORE))

    def quote(self, bid: str, ask: str, symbol: str = "TICK") -> None:
        quote = Quote(parse_price(bid), 500, parse_price(ask), 500)
        self.bus.apply(AwayQuote(symbol, "ARCX", quote))

    def enter(
        self, side: Side, qty: int, price: str, firm: str = "BRKA", symbol: str = "TICK", **options
    ) -> int:
        self.last_ref += 1
        terms = Terms(symbol, side, qty, parse_price(price), Instructions(firm, **options))
        self.bus.apply(Enter(symbol, self.last_ref, terms))
        return self.last_ref

    @property
    def day(self):
        days = self.pilot.days(self.bus.time_ns)
        return days[max(days)]

    def rows(self, name: str, symbol: str = "TICK") -> list[Row]:
        rows = parse_csv(b"".join(file_chunks(self.day, name)))
        return [row for row in rows if row["symbol"] == symbol]
