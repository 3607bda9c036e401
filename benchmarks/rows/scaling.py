"""How the exchange's CPU time and memory grow with its size."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from itertools import islice, product
from statistics import mean
from string import ascii_uppercase

from benchmarks.books import churn, load, resting
from benchmarks.flooding import WINDOW, flood_s
from benchmarks.results import Result
from benchmarks.rig import Rig, cpu_s, let_rest, rss_bytes
from bumpex.server.tools.bench.line import Line
from bumpex.server.tools.bench.listing import config_text
from bumpex.server.tools.bench.script import SYMBOL, Script, crossing
from bumpex.server.tools.bench.subject import Subject

TURNS = 5
ORDERS_A_TURN = 16_000
SESSION_WINDOW = 16
MOST_GROWTH = 0.3
MOST_BYTES_AN_ORDER = 1000
FLAT = 0.05
MB = 1_000_000

Probe = tuple[Subject, Callable[[int], Mapping[Line, Script]]]
"""An exchange, and what makes its next turn of so many orders."""


def book(rig: Rig) -> Iterator[Result]:
    probes: dict[int, Probe] = {}
    with ExitStack() as stack:
        for standing in (rig.size(100_000), rig.size(1_000_000)):
            subject = stack.enter_context(rig.exchange())
            line = stack.enter_context(Line(subject.fix_port))
            empty_bytes = rss_bytes(subject)
            load(line, resting, standing)
            grown_bytes = rss_bytes(subject) - empty_bytes
            probes[standing] = subject, lambda orders, line=line: {line: churn(orders)}
        growth = _growth(rig, "resting orders", probes)
    yield growth
    each = grown_bytes / standing
    yield Result(
        f"Memory a resting order, with {standing:,}",
        f"{each:,.0f} bytes",
        "at most 1 KB",
        each <= MOST_BYTES_AN_ORDER,
        each,
    )


def symbols(rig: Rig) -> Iterator[Result]:
    probes, most = {}, rig.size(8000)
    with ExitStack() as stack:
        for count in (most // 10, most):
            names = ["".join(each) for each in islice(product(ascii_uppercase, repeat=4), count)]
            subject = stack.enter_context(rig.exchange(config_text(names)))
            line = stack.enter_context(Line(subject.fix_port))
            flood_s({line: crossing(2 * most, names)})  # A symbol's first trade sets its bands.
            probes[count] = subject, partial(_shared_among, [line], names)
        growth = _growth(rig, "symbols", probes)
    yield growth


def sessions(rig: Rig) -> Iterator[Result]:
    probes = {}
    with ExitStack() as stack:
        for count in (10, 100):
            subject = stack.enter_context(rig.exchange(config_text(sessions=count)))
            lines = [stack.enter_context(Line(subject.fix_port, n)) for n in range(count)]
            probes[count] = subject, partial(_shared_among, lines, [SYMBOL])
        growth = _growth(rig, "sessions", probes, SESSION_WINDOW)
    yield growth


def memory(rig: Rig) -> Iterator[Result]:
    """The first quarter is for filling the windows of recent orders, trades and packets."""
    quarter, sizes_mb = rig.size(500_000), []
    with rig.exchange() as subject, Line(subject.fix_port) as line:
        start_mb = rss_bytes(subject) / MB
        for _ in range(4):
            load(line, churn, quarter)
            sizes_mb.append(rss_bytes(subject) / MB)
    growth = sizes_mb[-1] / sizes_mb[0] - 1
    quarters = ", ".join(f"{mb:,.0f}" for mb in sizes_mb)
    yield Result(
        f"Memory through {4 * quarter:,} orders that leave the book",
        f"{growth:+.1%}: {quarters} MB after each quarter, from {start_mb:,.0f} MB",
        f"flat: within {FLAT:.0%} after the first quarter",
        growth <= FLAT,
        100 * growth,
    )


def _shared_among(lines: list[Line], names: list[str], orders: int) -> dict[Line, Script]:
    return {line: crossing(max(2, orders // len(lines)), names) for line in lines}


def _cost_us(subject: Subject, scripts: Mapping[Line, Script], window: int) -> float:
    """Work that the load puts off is counted, and work left from before it is not."""
    let_rest(subject)
    before_s = cpu_s(subject)
    flood_s(scripts, window)
    let_rest(subject)
    return (cpu_s(subject) - before_s) / sum(map(len, scripts.values())) * 1e6


def _growth(rig: Rig, what: str, probes: dict[int, Probe], window: int = WINDOW) -> Result:
    """The two sizes take turns, so that the machine's moods fall on both alike."""
    costs_us = {size: [] for size in probes}
    for _ in range(1 if rig.quick else TURNS):
        for size, (subject, make) in probes.items():
            costs_us[size].append(_cost_us(subject, make(rig.size(ORDERS_A_TURN)), window))
    (few, few_us), (many, many_us) = ((size, mean(us)) for size, us in costs_us.items())
    growth = many_us / few_us - 1
    return Result(
        f"CPU a request, from {few:,} to {many:,} {what}",
        f"{growth:+.0%}: {few_us:.0f} to {many_us:.0f} µs",
        f"grows by at most {MOST_GROWTH:.0%}",
        growth <= MOST_GROWTH,
        100 * growth,
    )
