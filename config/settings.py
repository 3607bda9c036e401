"""The root of the settings schema, which validates a profile and config file once merged."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from bumpex.config.auctions import AuctionSettings
from bumpex.config.binary import BINARY_VENUE, BinarySettings
from bumpex.config.feeds import FeedSettings
from bumpex.config.field_types import (
    CaseInsensitive,
    CompId,
    Date,
    Integer,
    Mic,
    Port,
    Price,
    StrictModel,
    Symbol,
    TimeOfDay,
)
from bumpex.config.fix import FixSettings, SessionList, SessionSettings
from bumpex.config.http import HttpSettings
from bumpex.config.rulebook import (
    CircuitBreakerSettings,
    LuldSettings,
    RuleSettings,
    ScheduleSettings,
)
from bumpex.config.simulation import SimulationSettings
from bumpex.engine.prices import CENT, DOLLAR
from bumpex.engine.rules import VenueRules
from bumpex.engine.securities import MAX_CLOSE, Security, round_to_close

FORMAT_VERSION = 1
MAX_SESSIONS = 1_000
MAX_SYMBOLS = 20_000
PILOT_MPV = 5 * CENT
OPTION_MPVS = {
    "standard": (5 * CENT, 10 * CENT),
    "penny": (CENT, 5 * CENT),
    "all_pennies": (CENT, CENT),
}
"""Option MPVs by Arca Rule 6.72: below $3.00, and from $3.00 up."""


class OptionSettings(StrictModel):
    underlying: Symbol
    """The stock that the option is on, which must be among the symbols."""
    kind: Annotated[Literal["call", "put"], CaseInsensitive]
    """Whether the series is a call or a put."""
    strike: Price
    """The strike price."""
    expiry: Date | None = None
    """The date on which the series expires."""
    increments: Annotated[Literal["standard", "penny", "all_pennies"], CaseInsensitive] = "standard"
    """The series' price increments under Arca Rule 6.72."""


class SymbolSettings(StrictModel):
    symbol: Symbol
    """The symbol, of up to 10 characters with its suffix."""
    previous_close: Price = Field(le=MAX_CLOSE)
    """The previous day's closing price, from which the simulated quotes start."""
    listing_market: Mic | None = None
    """The MIC of the primary listing market, which by default is this exchange."""
    round_lot: Integer = Field(default=100, ge=1, le=100)
    """The shares in a round lot. If unset, `rules.round_lots` decides it."""
    luld_tier: Integer = Field(default=2, ge=0, le=2)
    """The LULD tier, or 0 for a symbol that has no price bands."""
    pilot_group: Integer = Field(default=0, ge=0, le=3)
    """The Tick Size Pilot test group, or 0 for none."""
    pilot_control: bool = False
    """Whether it is in the pilot's control group, which is reported on but trades as usual."""
    median_spread: Price = 10 * CENT
    """The widest spread at which the quote-instability signal can fire."""
    designated: bool = False
    """Whether it has opening and closing auctions here, although it is listed elsewhere."""
    ipo: bool = False
    """Whether it starts halted, so that resuming it runs its IPO Auction."""
    option: OptionSettings | None = None
    """This table makes the symbol an option series, which needs the `arca-options` profile."""

    @field_validator("previous_close")
    @classmethod
    def _check_close_increment(cls, price: int) -> int:
        if price != round_to_close(price):
            raise ValueError("a close has at most 4 decimals, and 2 from $100,000")
        return price

    @model_validator(mode="after")
    def _check_pilot_group(self) -> Self:
        if self.pilot_control and self.pilot_group:
            raise ValueError("pilot_control does not go with a pilot_group: choose one")
        return self

    @property
    def is_in_pilot(self) -> bool:
        return self.pilot_control or self.pilot_group > 0


class PilotSettings(StrictModel):
    days_kept: Integer = Field(default=5, ge=1, le=100)
    """How many trading days of data a live exchange keeps, counting today."""
    max_record_bytes: Integer = Field(default=268_435_456, ge=0)
    """The limit on a day's order records, past which orders are left out of `b2.csv`."""
    max_pending_spreads: Integer = Field(default=100_000, ge=0)
    """How many fills may wait for their realized spread to be measured."""


class HistorySettings(StrictModel):
    enabled: bool = True
    """Whether each order's audit trail is recorded."""
    max_mb: Annotated[Integer, Field(ge=1, le=4096)] = 128
    """The size of the stored audit trails at which the oldest are deleted, in megabytes."""


class Settings(StrictModel):
    version: Integer = FORMAT_VERSION
    """The version of the config file's format."""
    profile: str
    """The venue whose settings the config starts from."""
    comp_id: CompId
    """The exchange's CompID, which clients send as TargetCompID (56)."""
    venue: Mic
    """The exchange's MIC."""
    host: str = "127.0.0.1"
    """The address on which the gateways and the control API listen."""
    fix_port: Port = 9878
    """The FIX gateway's port. With 0, a free one is chosen."""
    extra_fix_ports: tuple[Port, ...] = Field(default=(), max_length=100)
    """Further ports that lead to the same gateway. Any session may log on at any of them."""
    binary_port: Port | None = None
    """The binary gateway's port. By default it is 9870, or a free port if that is taken."""
    http_port: Port = 8080
    """The port of the control API and the console. With 0, a free one is chosen."""
    delay_us: Integer = Field(ge=0, le=5_000_000)
    """The length of the delay on each path."""
    router: Annotated[Literal["behind_book", "before_book"], CaseInsensitive] = "behind_book"
    """Whether an order meets the book first, as on NYSE American, or the router, as on IEX."""
    processing_us: Integer = Field(default=300, ge=0, le=100_000)
    """The natural latency that a live exchange adds to the delay. Virtual time has none."""
    least_lead_us: Integer = Field(default=350, ge=0, le=100_000)
    """The least time before a message is due at which the exchange wakes to wait for it."""
    stay_awake_us: Integer = Field(default=5000, ge=0, le=1_000_000)
    """While reads come closer together than this, the exchange does not sleep between them."""
    drift_warning_us: Integer = Field(default=25, ge=1)
    """How far the median delay may exceed its target before a warning is logged."""
    time: TimeOfDay | None = 10 * 3600 * 10**9
    """The Eastern time at which the market clock starts, or "now" to follow the real clock."""
    date: Date | None = None
    """The date on which the market clock starts. By default it is the latest full trading day."""
    hold_open: bool = False
    """Whether the market stays in the core session, so that the day never ends."""
    empty: bool = False
    """Whether the market starts without the simulated maker's orders and away quotes."""
    auto_list: bool = False
    """Whether an order in an unknown symbol lists that symbol, at the order's price."""
    auto_list_limit: Integer = Field(default=1_000, ge=1, le=20_000)
    """The most symbols that orders may list in that way."""
    seed: Integer = 0
    """The random seed of the simulated liquidity and traders."""
    data_dir: Path | None = None
    """The directory that stores the state. If unset, nothing outlives the process."""
    sync: bool = False
    """Whether each journal entry is synced to disk, to survive a loss of power."""
    standby: bool = False
    """Whether to wait, and take over the data directory when its exchange stops."""
    delay_at_backup: bool = True
    """Whether a standby applies the delay once it has taken over."""
    schedule: ScheduleSettings
    """The timetable of the trading day, in Eastern time (Rule 7.34E)."""
    rules: RuleSettings
    """The order types, and the limits and safeguards that apply to orders."""
    auctions: AuctionSettings
    """The settings that every venue's auctions share."""
    luld: LuldSettings
    """The Limit Up-Limit Down price bands and trading pauses (Rule 7.11E)."""
    circuit_breaker: CircuitBreakerSettings
    """The market-wide circuit breakers (Rule 7.12E)."""
    fix: FixSettings
    """The limits of the FIX gateway."""
    binary: BinarySettings = BinarySettings()
    """The timeouts of the binary gateway."""
    pilot: PilotSettings = PilotSettings()
    """The limits on the Tick Size Pilot's data."""
    simulation: SimulationSettings = SimulationSettings()
    """The simulated traders, who make prices move."""
    history: HistorySettings = HistorySettings()
    """The audit trails that `bumpex explain` reads."""
    http: HttpSettings = HttpSettings()
    """The host names and web origins that may reach the control API."""
    feeds: FeedSettings
    """The market data feeds. A feed whose list of addresses is empty is not published."""
    sessions: SessionList = Field(max_length=MAX_SESSIONS)
    """The sessions that may log on."""
    symbols: tuple[SymbolSettings, ...] = Field(max_length=MAX_SYMBOLS)
    """The symbols that trade."""

    @field_validator("time", mode="before")
    @classmethod
    def _parse_now(cls, value: object) -> object:
        return None if str(value).strip().lower() == "now" else value

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        symbols = Counter(each.symbol for each in self.symbols)
        for key, names in (
            ("sessions", Counter(each.comp_id for each in self.sessions)),
            ("symbols", symbols),
        ):
            if not names:
                raise ValueError(f"{key}: at least one is needed")
            name, count = names.most_common(1)[0]
            if count > 1:
                raise ValueError(f"{key}: {name} is listed {count} times")
        for session in self.sessions:
            if unknown := set(session.market_maker_in) - {"*", *symbols}:
                raise ValueError(
                    f"{session.comp_id}: market_maker_in: {min(unknown)} is not listed"
                )
            if session.client_id and self.fix.pillar.edition == "2017":
                raise ValueError(
                    f"{session.comp_id}: client_id needs the nyse-american-2026 profile"
                )
        if self.binary_sessions and self.venue != BINARY_VENUE:
            raise ValueError(
                f"{self.binary_sessions[0].comp_id}: only NYSE American has the binary gateway;"
                " give the session a FIX dialect, or use a nyse-american profile"
            )
        self._check_listings()
        if self.data_dir is None and (self.standby or self.sync):
            raise ValueError(
                f"{'standby' if self.standby else 'sync'} needs a data_dir (--data-dir)"
            )
        if self.time is None and self.date is not None:
            raise ValueError("time 'now' follows the real calendar, so it takes no date")
        return self

    def _check_listings(self) -> None:
        if self.auto_list and self.auctions.rules == "arca":
            raise ValueError(
                "auto_list lists stocks, and this profile trades only option series: leave it off,"
                " and put each series among the symbols"
            )
        elsewhere = {
            each.symbol for each in self.symbols if each.listing_market not in (None, self.venue)
        }
        for each in self.symbols:
            if each.option is not None and self.auctions.rules != "arca":
                raise ValueError(f"{each.symbol}: option series need the arca-options profile")
            if each.option is not None and each.option.underlying not in elsewhere:
                raise ValueError(
                    f"{each.symbol}: its underlying {each.option.underlying} must be among the"
                    " symbols, with the listing_market whose quote and trade open the series"
                )
            if each.is_in_pilot and not self.rules.tick_size_pilot:
                raise ValueError(
                    f"{each.symbol}: this profile has no Tick Size Pilot, so leave out"
                    " pilot_group and pilot_control"
                )
            if each.ipo and (each.option or each.symbol in elsewhere):
                raise ValueError(
                    f"{each.symbol}: only a stock that is listed here has its IPO here"
                )

    @property
    def binary_sessions(self) -> list[SessionSettings]:
        return [each for each in self.sessions if each.dialect == "binary"]

    @property
    def fix_sessions(self) -> list[SessionSettings]:
        return [each for each in self.sessions if each.dialect != "binary"]

    @property
    def site_delay_us(self) -> int:
        """The delay at this site. IEX has none at its backup (Rule 11.510, Supplementary .10)."""
        return self.delay_us if self.delay_at_backup or not self.standby else 0

    def engine_rules(self) -> VenueRules:
        return self.rules.to_engine_rules(
            self.venue, self.delay_us > 0, self.auctions.build_auctioneer()
        )

    def securities(self, listings: Iterable[SymbolSettings] | None = None) -> tuple[Security, ...]:
        """The securities for these listings, or else for the config's own."""
        makers = [session for session in self.sessions if session.market_maker_in]
        return tuple(self._build_security(each, makers) for each in listings or self.symbols)

    def _build_security(self, given: SymbolSettings, makers: list[SessionSettings]) -> Security:
        mpv = PILOT_MPV if given.pilot_group else CENT
        names, has_own_lot = {"*", given.symbol}, "round_lot" in given.model_fields_set
        security = Security(
            designated=given.designated,
            ipo=given.ipo,
            symbol=given.symbol,
            previous_close=given.previous_close,
            listing_market=given.listing_market or self.venue,
            round_lot=given.round_lot
            if has_own_lot
            else self.rules.round_lot_at(given.previous_close),
            luld_tier=given.luld_tier,
            pilot_group=given.pilot_group,
            mpv=mpv,
            median_spread=given.median_spread,
            market_makers=frozenset(
                firm
                for session in makers
                if names.intersection(session.market_maker_in)
                for firm in (session.firm, *session.mpids)
            ),
        )
        if given.option is None:
            return security
        low_mpv, mpv = OPTION_MPVS[given.option.increments]
        return replace(
            security,
            underlying=given.option.underlying,
            round_lot=1,
            luld_tier=0,
            low_mpv=low_mpv,
            mpv=mpv,
            steps_up_at=3 * DOLLAR,
        )
