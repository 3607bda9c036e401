"""Seeded random flows of commands for one symbol.

Each flow draws on only some of the order types, modifiers and safeguards, so that those few
interact often.
"""

import dataclasses
import os
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from bumpex.config.loader import load_settings
from bumpex.engine import commands
from bumpex.engine.market_events import Quote
from bumpex.engine.order_terms import (
    ALL_SESSIONS,
    CORE_ONLY,
    CancelInstead,
    Directed,
    Instructions,
    Marking,
    SelfTrade,
    Terms,
)
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, CENT, DOLLAR, SELL, SIDES, SUBPENNY
from bumpex.engine.prices import parse_price as px
from bumpex.engine.securities import Security
from bumpex.engine.states import DirectedWindow, HaltReason, Phase, ShortSaleTest

SYMBOL = "ABCD"
VENUES = ("XNYS", "ARCX", "BATS", "EDGX", "XNAS", "IEXG")
TYPES = list(Type)[: list(Type).index(Type.MOO)]
"""NYSE American's continuous order types, which are those that the reference book models."""
CORE_TYPES = (Type.MARKET, Type.TRACKING, Type.MARKET_PEG, Type.PRIMARY_PEG, Type.DISCRETIONARY_PEG)
RESERVE_TYPES = (Type.LIMIT, Type.INSIDE_LIMIT, Type.NON_ROUTABLE, Type.ALO, Type.ISO, Type.Q)
PART_DAY = (Directed.UNTIL_945, Directed.AFTER_355, Directed.UNTIL_945_AFTER_355)
FEATURES = (
    "odd_lots reserve ioc minimum self_trade proactive directed cancel_instead attributed"
    " sessions halts bands shorts sales locks crowd mistakes"
)
TEN = px("10")
RUNGS = 8
"""A flow's prices lie within this many MPVs of its centre."""


@cache
def rules(delayed=False):
    return load_settings({} if delayed else {"delay_us": 0}).engine_rules()


def seeds(count):
    """Returns `count` seeds. ENGINE_SEEDS=5000 runs more flows, and 700:701 runs one."""
    first, _, end = os.environ.get("ENGINE_SEEDS", str(count)).rpartition(":")
    return range(int(first or 0), int(end))


class AwayReply(NamedTuple):
    """An Away Market answers one of the routed orders that are open by then."""

    which: int
    fill_percent: int
    last: bool


@dataclass
class Flow:
    seed: int
    rules: object
    security: Security
    steps: list
    """Each is a command, an AwayReply, or a number of nanoseconds that pass."""


def make_flow(seed, length=120, symmetric=False):
    """A symmetric flow stays near $10 and has no short sales, so that it can be mirrored."""
    return FlowGenerator(Random(seed), symmetric).flow(seed, length)


class FlowGenerator:
    def __init__(self, random, symmetric):
        self.random = random
        self.features = {each for each in FEATURES.split() if self.chance(0.45)}
        self.types = [Type.LIMIT, *random.sample(TYPES, self.pick(2, 3, 5, len(TYPES)))]
        self.rules = dataclasses.replace(
            rules(delayed=self.chance(0.1)),
            reprice_at_bands=self.chance(0.9),
            primary_peg_before_core=self.chance(0.3),
            max_open_orders=self.pick(12, *[1000] * 20),
        )
        centre = self.pick(*[TEN] * 5, *map(px, ("1", "1", "0.5", "0.0008", "25", "2147.44")))
        # A high previous close lets trades trigger the short sale test. A low one collars buys.
        close = min(self.pick(centre, centre, centre * 10 // 9, centre * 10 // 11), px("499"))
        if symmetric:
            centre = close = TEN
            self.features -= {"shorts", "sales", "mistakes"}
        group = self.pick(0, 0, 0, 1, 2, 3, 3) if centre in (TEN, px("25")) else 0
        self.security = Security(
            SYMBOL,
            close - close % (CENT if close > DOLLAR else SUBPENNY),
            "XNYS" if "directed" in self.features or self.chance(0.2) else "XASE",
            pilot_group=group,
            mpv=5 * CENT if group else CENT,
            median_spread=(30 if group else 6) * CENT,
            market_makers=frozenset({"AAAA", "BBBB"}),
        )
        self.ladder = [centre]
        for _ in range(RUNGS):
            low, high = self.ladder[0], self.ladder[-1]
            below = max(SUBPENNY, self.security.step_passive(BUY, low))
            above = min(self.security.max_price, self.security.step_passive(SELL, high))
            self.ladder = [below, *self.ladder, above]
        self.drift = 0
        self.phases = [Phase.CORE, Phase.LATE]
        if "sessions" in self.features:
            self.phases[:0] = [Phase.PRE_OPEN, Phase.EARLY]
        self.windows = [DirectedWindow.MIDDAY, DirectedWindow.AFTER_355]
        self.halted = False
        self.entered = []

    def flow(self, seed, length):
        steps = list(self.opening())
        for _ in range(length):
            steps += [self.pick(0, 0, 50_000, 300_000, 1_200_000, 6_000_000), *self.some_steps()]
        return Flow(seed, self.rules, self.security, steps)

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def uses(self, feature, probability):
        return feature in self.features and self.chance(probability)

    def price(self, side, low, high):
        """Returns a price from `low` to `high` MPVs more aggressive than the market's centre."""
        rung = RUNGS + self.drift + side * self.random.randint(low, high)
        return self.ladder[min(max(rung, 0), 2 * RUNGS)]

    def opening(self):
        yield commands.SetPhase(self.phases.pop(0))
        if self.chance(0.9):
            yield self.away_quote()

    def some_steps(self):
        if self.halted and self.chance(0.15):
            self.halted = False
            return [commands.Resume(SYMBOL)]
        if self.uses("crowd", 0.04):
            return self.crumbling_quote()
        if command := self.safeguard() or self.change_of_time():
            return [command]
        roll = self.random.random()
        if roll < 0.2:
            return [self.away_quote()]
        if roll < 0.32:
            return [
                AwayReply(self.pick(0, 0, 1, 2), self.pick(100, 100, 50, 0, 0), self.chance(0.85))
            ]
        if roll < 0.5 and self.entered:
            return [self.request()]
        self.entered.append(self.terms(self.pick(*SIDES)))
        return [commands.Enter(SYMBOL, len(self.entered), self.entered[-1])]

    def away_quote(self):
        self.drift = min(max(self.drift + self.pick(-1, 0, 0, 1), -3), 3)
        sides = []
        for side in SIDES:
            price = self.price(side, -5, 2 if self.uses("locks", 0.3) else -1)
            sides += self.pick((None, 0), *[(price, self.pick(50, 100, 100, 100, 250, 500))] * 9)
        return commands.AwayQuote(SYMBOL, self.pick(*VENUES[:2]), Quote(*sides))

    def crumbling_quote(self):
        """Every venue joins the best prices, and then all but one leave one side."""
        quote = Quote(self.price(BUY, -2, -2), 100, self.price(SELL, -2, -2), 100)
        left = self.pick(replace(quote, bid=None, bid_size=0), Quote(quote.bid, 100))
        if self.chance(0.3):
            return [commands.AwayQuote(SYMBOL, venue, Quote()) for venue in VENUES[2:]]
        joining = [commands.AwayQuote(SYMBOL, venue, quote) for venue in VENUES]
        leaving = [commands.AwayQuote(SYMBOL, venue, left) for venue in VENUES[1:]]
        return [*joining, 1_500_000, *leaving]

    def safeguard(self):
        if self.uses("halts", 0.02):
            self.halted = True
            breaker = commands.HaltMarketWide(self.pick(1, 2, 3))
            return self.pick(commands.Halt(SYMBOL, HaltReason.NEWS_PENDING), breaker)
        if self.uses("bands", 0.05):
            lower, upper = self.price(SELL, 0, 5), self.price(BUY, 1, 5)
            bands = (lower, upper) if lower < upper and self.chance(0.9) else (None, None)
            return commands.SetBands(SYMBOL, *bands)
        if self.uses("shorts", 0.04):
            return commands.SetShortSaleTest(SYMBOL, self.pick(*ShortSaleTest))
        if self.uses("sales", 0.01):
            return commands.Bust(SYMBOL, self.random.randint(1, 12))
        if self.uses("sales", 0.04):
            price = self.price(BUY, -4, 4)
            price = self.pick(price, price, price * 10 // 11, price * 10 // 9)
            price = max(SUBPENNY, self.security.round_down(price))
            return commands.AwayTrade(
                SYMBOL, self.pick(*VENUES[:2]), price, self.pick(50, 100, 100)
            )
        return None

    def change_of_time(self):
        if self.phases and self.uses("sessions", 0.05 if len(self.phases) > 1 else 0.01):
            if self.chance(0.3):
                return commands.EndSession(self.phases[0])
            return commands.SetPhase(self.phases.pop(0))
        if self.windows and self.uses("directed", 0.025):
            return commands.SetDirectedWindow(self.windows.pop(0))
        return None

    def request(self):
        ref = max(1, len(self.entered) - self.pick(0, 0, 0, 1, 1, 2, 3, 5, 8, 13))
        if self.chance(0.4):
            return commands.Cancel(SYMBOL, ref)
        old = self.entered[ref - 1]
        terms = self.pick(
            replace(old, qty=self.qty()),
            replace(old, qty=max(0, old.qty - self.pick(0, 30, 100))),
            replace(old, limit=old.limit and self.price(old.side, -4, 4)),
            replace(old, instructions=replace(old.instructions, marking=self.marking(old.side))),
            self.terms(old.side.contra if self.uses("mistakes", 0.2) else old.side),
        )
        if terms.side is old.side:
            self.entered[ref - 1] = terms
        return commands.Replace(SYMBOL, ref, terms)

    def qty(self):
        if self.uses("odd_lots", 0.5):
            return self.pick(10, 30, 50, 60, 99, 130, 150, 270)
        return self.pick(*[100, 100, 200, 200, 300, 500, 800] * 5, 5000)

    def marking(self, side):
        if side is SELL and self.uses("shorts", 0.7):
            return self.pick(Marking.SHORT, Marking.SHORT, Marking.SHORT, Marking.SHORT_EXEMPT)
        return Marking.LONG

    def terms(self, side):
        kind, qty = self.pick(*self.types), self.qty()
        limit = self.price(side, *self.pick((-5, 0), (-3, 2), (-1, 6)))
        asked = replace(self.modifiers(kind, qty), marking=self.marking(side))
        if self.uses("mistakes", 0.06):
            limit = self.pick(limit, 0, limit + 50, limit * 2, limit // 2)
            qty = self.pick(qty, qty, 0, 5_000_001)
            asked = self.pick(asked, replace(asked, sessions=frozenset({Phase.EARLY, Phase.LATE})))
        return Terms(SYMBOL, side, qty, None if kind is Type.MARKET else limit, asked)

    def modifiers(self, kind, qty):
        asked = {"sessions": CORE_ONLY if kind in CORE_TYPES else ALL_SESSIONS}
        if kind not in CORE_TYPES and self.uses("sessions", 0.6):
            first = self.random.randrange(3)
            run = [Phase.EARLY, Phase.CORE, Phase.LATE][first : self.random.randint(first + 1, 3)]
            asked["sessions"] = frozenset(run)
        routes = kind in (Type.LIMIT, Type.INSIDE_LIMIT)
        if kind is Type.CROSS or (kind is Type.ISO and self.chance(0.5)):
            asked["ioc"] = True
        elif (routes or kind in (Type.MPL, Type.NON_ROUTABLE)) and self.uses("ioc", 0.25):
            asked["ioc"] = True
            asked["routable_ioc"] = kind is Type.INSIDE_LIMIT or (routes and self.chance(0.4))
        elif kind in (Type.LIMIT, Type.MARKET) and self.uses("directed", 0.08):
            asked.update(directed=Directed.PRIMARY_ONLY, sessions=CORE_ONLY)
        else:
            if kind in RESERVE_TYPES and qty > 100 and self.uses("reserve", 0.5):
                asked["display_qty"] = self.pick(100, 100, 200)
            if routes and self.uses("directed", 0.3):
                asked["directed"] = self.pick(*PART_DAY)
            asked["proactive"] = routes and self.uses("proactive", 0.4)
        plain_ioc = asked.get("ioc") and not asked.get("routable_ioc") and kind is not Type.CROSS
        if (plain_ioc or kind in (Type.MPL, Type.TRACKING)) and self.uses("minimum", 0.5):
            asked.update(min_qty=min(qty, self.pick(100, 200, 300)), min_fill=self.chance(0.3))
        if kind is Type.MARKET_PEG:
            asked["offset"] = self.pick(0, 0, 1, 2, 3) * self.security.mpv
        if self.uses("self_trade", 0.6):
            asked.update(self_trade=self.pick(*SelfTrade), desk=self.pick("", "", "", "2"))
        if self.uses("cancel_instead", 0.25):
            asked["cancel_instead"] = self.pick(*CancelInstead)
        asked["trade_at_iso"] = kind is Type.ISO and self.chance(0.3)
        asked["attributed"] = self.uses("attributed", 0.3)
        return Instructions(self.pick("AAAA", "AAAA", "BBBB", "BBBB", "CCCC"), kind, **asked)
