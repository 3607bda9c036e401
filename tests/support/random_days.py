"""A seeded day and night of orders and operator's actions, on an exchange with a data directory."""

from contextlib import suppress
from random import Random

from bumpex.server.control import market_operations as ops
from bumpex.server.control.operation import OperationRefused
from bumpex.server.settings import load_checked_settings
from tests.support.random_requests import (
    AUCTION_ORDER_TAGS,
    AUCTION_SYMBOLS,
    CONTINUOUS_ORDER_TAGS,
    WEIGHTED_AUCTION_SYMBOLS,
)
from tests.support.recovering_members import RecoveringMember
from tests.support.restart_harness import RestartHarness
from tests.support.times import SECOND_NS, market_time_ns

PROFILES = ("nyse-american", "iex", "nasdaq", "arca-options")
MOMENTS = (
    *("06:30", "07:00", "09:30", "11:00", "11:05", "15:50", "15:55", "16:00"),
    *("16:05", "20:00", "20:05", "24:00", "26:00", "28:00", "33:30"),
)
"""Every change of phase, on any profile. Hours past 24 are on the next trading day."""
HALT_REASONS = ("news_pending", "news_released", "regulatory", "order_imbalance", "operational")
HALT_REASONS += ("luld_pause", "luld_pause", "luld_pause", "ipo")
TEN = {"previous_close": "10.00"}
CALL = {"underlying": "AWAY", "kind": "call", "increments": "all_pennies"}
STOCKS = [*AUCTION_SYMBOLS, {"symbol": "TICKC", **TEN, "pilot_control": True}]
ADDED_STOCKS = [{"symbol": "MORE", **TEN}, {"symbol": "MOREIPO", **TEN, "ipo": True}]
SERIES = [
    {"symbol": "AWAY", **TEN, "listing_market": "XNYS"},
    {"symbol": "ABCD", **TEN, "option": CALL | {"strike": "5"}},
]
ADDED_SERIES = [{"symbol": "MORE", **TEN, "option": CALL | {"strike": "6"}}]
SESSIONS = [{"comp_id": "BROKER1", "market_maker_in": ["*"]}, {"comp_id": "BROKER2"}]
ADDED_SESSION = {"comp_id": "BROKER3"}


class RandomDay:
    """The seed chooses the profile, and whether the night is a weekend.

    One that `never_stops` has the added session from the start, though it is not used until later.
    """

    def __init__(
        self, folder, seed, empty=True, work_ns=0, never_stops=False, on_feed_packet=None, **config
    ):
        self.chance = chance = Random(seed)
        self.never_stops = never_stops
        self.is_options = (profile := PROFILES[seed % 4]) == "arca-options"
        auctions = {"processing_us": chance.choice([0, 2000, 3_000_000])}
        if profile == "nyse-american":
            auctions |= {"nyse": {"extensions": chance.random() < 0.5}}
        elif profile == "nasdaq":
            auctions |= {"imbalance_every_s": 300}
        self.symbols = (
            ["ABCD", "ABCD", "AWAY"] if self.is_options else [*WEIGHTED_AUCTION_SYMBOLS, "TICKC"]
        )
        self.day_numbers = chance.choice([(0, 1), (0, 1), (4, 7)])
        self.adds_at = chance.choice(MOMENTS)
        self.config = {
            "date": f"2017-07-{24 + self.day_numbers[0]}",
            "time": "05:00:00",
            "profile": profile,
            "symbols": SERIES if self.is_options else STOCKS,
            "sessions": [*SESSIONS, ADDED_SESSION] if never_stops else SESSIONS,
            "auctions": auctions,
            "empty": empty,
            "auto_list": not self.is_options,
            **config,
        }
        self.harness = RestartHarness(folder, work_ns, on_feed_packet, **self.config)

    def price(self, low=-6, high=6):
        return f"{(1000 + self.chance.randint(low, high)) / 100:.2f}"

    def act(self):
        chance, harness, symbol = self.chance, self.harness, self.chance.choice(self.symbols)
        if chance.random() < 0.25:
            with suppress(OperationRefused):
                self.operation(symbol).perform(harness.exchange)
        else:
            symbol = f"AUTO{chance.randint(1, 9)}" if chance.random() < 0.03 else symbol
            kinds = chance.choice([CONTINUOUS_ORDER_TAGS, AUCTION_ORDER_TAGS, ["40=2"]])
            member = chance.choice(harness.members)
            member.send_random_request(chance, symbol, kinds, self.price(), harness.clock.time_ns)
            harness.flush_members()
        harness.driver.run_until(harness.clock.time_ns + chance.choice([0, 100_000, 500_000]))

    def operation(self, symbol):
        chance = self.chance
        venues = ["OPRA"] if self.is_options and symbol != "AWAY" else ["ARCX", "XNYS"]
        where = {"symbol": symbol, "venue": chance.choice(venues)}
        answer, late_us = chance.choice(["fill", "part_fill", "reject"]), chance.choice([0, 4000])
        if chance.random() < 0.015:
            return ops.TripCircuitBreaker(level=chance.choice([1, 1, 1, 2, 2, 3]))
        return chance.choice(
            [
                *[ops.SetAwayQuote(**where, bid=self.price(-6, 1), ask=self.price(-1, 6))] * 8,
                *[ops.ReportAwayTrade(**where, price=self.price(-1, 1))] * 2,
                ops.SetAwayManner(venue=where["venue"], answer=answer, late_us=late_us),
                *[ops.HaltSymbol(symbol=symbol, reason=chance.choice(HALT_REASONS))] * 2,
                *[ops.ResumeSymbol(symbol=symbol, force=chance.random() < 0.3)] * 6,
                ops.SteerOpening(symbol=symbol, action=chance.choice(["delay", "force", "force"])),
                ops.SetShortSaleRestriction(symbol=symbol, on=chance.random() < 0.5),
                ops.SetPriceBands(symbol=symbol, lower="9.96", upper="10.04"),
            ]
        )

    def bust_a_trade(self):
        reports = self.chance.choice(self.harness.members).reports
        if fills := [report for report in reports[-200:] if int(report.get(32, 0))]:
            with suppress(OperationRefused):
                self.harness.perform("bust", exec_id=int(self.chance.choice(fills)[17]))

    def add_symbols_and_session(self):
        """Restarts with a longer config or, if it never stops, lists the symbols as it runs."""
        harness, added = self.harness, ADDED_SERIES if self.is_options else ADDED_STOCKS
        longer = {
            "symbols": [*self.config["symbols"], *added],
            "sessions": [*SESSIONS, ADDED_SESSION],
            "data_dir": harness.settings.data_dir,
        }
        settings = load_checked_settings(self.config, longer)
        if self.never_stops:
            with harness.exchange.operator_action():
                securities = settings.securities()[-len(added) :]
                harness.exchange.simulation.lister.list_securities(securities)
        else:
            harness.settings = settings
            harness.restart()
        harness.members.append(RecoveringMember(3, settings.comp_id))
        self.symbols = self.symbols + [each["symbol"] for each in added]

    def bursts(self):
        """Yields twice just before each moment, with whether to add symbols. Then ends the day."""
        harness = self.harness
        for moment in MOMENTS:
            hours, _, minutes = moment.partition(":")
            day = self.day_numbers[int(hours) >= 24]
            at_ns = market_time_ns(f"{int(hours) % 24}:{minutes}", day)
            for lead_ns in (3 * SECOND_NS, 3_000_000):
                harness.reconnect()
                harness.driver.skip_to(at_ns - lead_ns)
                yield moment == self.adds_at and lead_ns > SECOND_NS
        harness.reconnect()
        harness.skip_to("21:00", self.day_numbers[1])
        harness.catch_up()
