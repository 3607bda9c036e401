"""Orders a second, beside the baseline."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from statistics import median

from benchmarks import baseline, inner
from benchmarks.flooding import flood_s
from benchmarks.mix import realistic_mix
from benchmarks.quoting import Quoter
from benchmarks.results import Result
from benchmarks.rig import Rig
from bumpex.server.tools.bench import script
from bumpex.server.tools.bench.line import Line
from bumpex.server.tools.bench.listing import config_text

ROUNDS = 5
ORDERS_A_ROUND = 16_000
WARM_UP_ORDERS = 2000
MIX_REQUESTS = 60_000
INNER_REQUESTS = 20_000


def crossing(rig: Rig) -> Iterator[Result]:
    with ExitStack() as stack:
        lines = [stack.enter_context(Line(stack.enter_context(rig.exchange()).fix_port))]
        if not baseline.lack():
            lines.append(stack.enter_context(baseline.baseline_line()))
        rates, *others = _rates(rig, lines)
    if others:
        rig.baseline_rates = others[0]
        yield Result("Orders a second, the baseline", _spread(others[0]), value=median(others[0]))
    yield _against_baseline(rig, "Orders a second, crossing pairs", rates, 2)


def mix(rig: Rig) -> Iterator[Result]:
    load = realistic_mix(rig.size(MIX_REQUESTS))
    if not rig.baseline_rates and not baseline.lack():
        with baseline.baseline_line() as line:
            (rig.baseline_rates,) = _rates(rig, [line])
    with (
        rig.exchange(config_text(close=load.close)) as subject,
        Line(subject.fix_port) as line,
        closing(Quoter(subject.http_port, load.quotes)) as quoter,
    ):
        rate = len(load.script) / flood_s({line: load.script}, gate=quoter.gate)
    yield _against_baseline(rig, "Requests a second, realistic mix", [rate], 1)


def cpu(rig: Rig) -> Iterator[Result]:
    inner.hush()
    for name, make in inner.LOADS.items():
        load = make(rig.size(INNER_REQUESTS))
        stored_us, bare_us = (inner.cost_us(load, journal) for journal in (True, False))
        figure = f"{stored_us:.0f} µs; {bare_us:.0f} µs without the journal"
        yield Result(f"CPU a request with no sockets, {name}", figure, value=stored_us)


def _rates(rig: Rig, lines: list[Line]) -> list[list[float]]:
    """They take turns, so that the machine's moods fall on both alike."""
    orders, rates = rig.size(ORDERS_A_ROUND), {line: [] for line in lines}
    for line in lines:
        flood_s({line: script.crossing(rig.size(WARM_UP_ORDERS))})
    for _ in range(ROUNDS):
        for line in lines:
            rates[line].append(orders / flood_s({line: script.crossing(orders)}))
    return list(rates.values())


def _spread(rates: list[float]) -> str:
    spread = f" ({min(rates):,.0f} to {max(rates):,.0f})" if len(rates) > 1 else ""
    return f"{median(rates):,.0f}{spread}"


def _against_baseline(rig: Rig, measure: str, rates: list[float], least: int) -> Result:
    target, rate = f"at least {least}x the baseline", median(rates)
    if not rig.baseline_rates:
        return Result(measure, f"{_spread(rates)}; {baseline.lack()}", target, None, rate)
    ratio = rate / median(rig.baseline_rates)
    return Result(measure, f"{_spread(rates)}: {ratio:.2f}x", target, ratio >= least, rate)
