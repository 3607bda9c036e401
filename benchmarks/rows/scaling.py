"""How the exchange's CPU time and memory grow with its size."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from itertools import islice, product
from string import ascii_uppercase

from benchmarks.books import churn, load, resting
from benchmarks.flooding import WINDOW, flood_s
from benchmarks.results import Result
from benchmarks.rig import Rig, cpu_s, let_rest, rss_bytes
from bumpex.server.bench.line import Line
from bumpex.server.bench.listing import config_text
from bumpex.server.bench.script import Script, crossing
from bumpex.server.bench.subject import Subject

PROBE_ORDERS = 48_000
SESSION_WINDOW = 16
MOST_GROWTH = 0.3
MOST_BYTES_AN_ORDER = 1000
FLAT = 0.05
MB = 1_000_000


def book(rig: Rig) -> Iterator[Result]:
    costs_us, standing = {}, 0
    with rig.exchange() as subject, Line(subject.fix_port) as line:
        empty_bytes = rss_bytes(subject)
        for orders in (rig.size(100_000), rig.size(1_000_000)):
            load(line, resting, orders - standing)
            standing, grown_bytes = orders, rss_bytes(subject) - empty_bytes
            costs_us[orders] = _cost_us(subject, {line: churn(rig.size(PROBE_ORDERS))})
    yield _growth("resting orders", costs_us)
    each = grown_bytes / standing
    yield Result(
        f"Memory a resting order, with {standing:,}",
        f"{each:,.0f} bytes",
        "at most 1 KB",
        each <= MOST_BYTES_AN_ORDER,
        each,
    )


def symbols(rig: Rig) -> Iterator[Result]:
    costs_us, most = {}, rig.size(8000)
    for count in (most // 10, most):
        names = ["".join(each) for each in islice(product(ascii_uppercase, repeat=4), count)]
        with rig.exchange(config_text(names)) as subject, Line(subject.fix_port) as line:
            flood_s({line: crossing(2 * most, names)})  # A symbol's first trade sets its bands.
            costs_us[count] = _cost_us(subject, {line: crossing(rig.size(PROBE_ORDERS), names)})
    yield _growth("symbols", costs_us)


def sessions(rig: Rig) -> Iterator[Result]:
    costs_us = {}
    for count in (10, 100):
        with rig.exchange(config_text(sessions=count)) as subject, ExitStack() as stack:
            lines = [stack.enter_context(Line(subject.fix_port, n)) for n in range(count)]
            scripts = {line: crossing(rig.size(PROBE_ORDERS // count)) for line in lines}
            costs_us[count] = _cost_us(subject, scripts, SESSION_WINDOW)
    yield _growth("sessions", costs_us)


def memory(rig: Rig) -> Iterator[Result]:
    """The first quarter fills the windows of recent orders, trades and packets."""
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


def _cost_us(subject: Subject, scripts: Mapping[Line, Script], window: int = WINDOW) -> float:
    """Work that the load puts off is counted, and work left from before it is not."""
    let_rest(subject)
    before_s = cpu_s(subject)
    flood_s(scripts, window)
    let_rest(subject)
    return (cpu_s(subject) - before_s) / sum(map(len, scripts.values())) * 1e6


def _growth(what: str, costs_us: dict[int, float]) -> Result:
    (few, few_us), (many, many_us) = costs_us.items()
    growth = many_us / few_us - 1
    return Result(
        f"CPU a request, from {few:,} to {many:,} {what}",
        f"{growth:+.0%}: {few_us:.0f} to {many_us:.0f} µs",
        f"grows by at most {MOST_GROWTH:.0%}",
        growth <= MOST_GROWTH,
        100 * growth,
    )
