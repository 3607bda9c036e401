"""`bumpex bench`: checks that this machine holds the delay."""

import json

import click
import msgspec

from bumpex.control import ControlError
from bumpex.process import StartError
from bumpex.server.cli.errors import BadInput
from bumpex.server.tools.bench.delay_check import (
    ROUGH_TOLERANCE_US,
    TOLERANCE_US,
    DelayCheck,
    DelayVerdict,
    check_delay,
)
from bumpex.server.tools.bench.reply_counter import RunInvalid

VERDICT_TEXTS: dict[DelayVerdict, str] = {
    "holds": "This machine holds the delay.",
    "roughly": (
        "This machine holds the delay only roughly: messages are released on time, but what a"
        f" client sees is {TOLERANCE_US} to {ROUGH_TOLERANCE_US} µs from the target."
    ),
    "unsteady": (
        f"This machine does not hold the delay: a leg's median is over {TOLERANCE_US} µs late, or"
        f" what a client sees is over {ROUGH_TOLERANCE_US} µs from the target."
        " Give it two idle cores, or try a lower --rate or a higher --processing-us."
        " `bumpex replay` is exact on any machine."
    ),
    "early": "A message came early, which must never happen. This is a fault in Bumpex.",
}


@click.command()
@click.option(
    "--orders",
    type=click.IntRange(2, 100_000),
    default=1000,
    help="How many orders to send to each exchange. [1000]",
)
@click.option("--rate", type=click.IntRange(1, 20_000), default=500, help="Orders a second. [500]")
@click.option(
    "--delay-us",
    type=click.IntRange(1, 100_000),
    default=350,
    help="The delay on each path, in microseconds. [350]",
)
@click.option(
    "--processing-us", type=click.IntRange(0, 100_000), help="The natural latency. [as for serve]"
)
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
def bench(orders: int, rate: int, delay_us: int, processing_us: int | None, as_json: bool) -> None:
    """Check in a few seconds that this machine holds the delay.

    It starts two exchanges of its own on free ports, one with the delay and one without, and sends
    the same orders to each. It exits with 1 if the delay does not hold.
    """
    orders += orders % 2  # Orders cross in pairs.
    click.echo(f"Sending {orders:,} orders to each of two exchanges, {rate:,} a second", err=True)
    try:
        check = check_delay(delay_us, orders, rate, processing_us)
    except (StartError, RunInvalid, ControlError, OSError) as error:
        raise BadInput(f"nothing was measured: {error}") from None
    click.echo(_as_json(check) if as_json else _as_text(check))
    if check.verdict in ("unsteady", "early"):
        raise SystemExit(1)


def _as_json(check: DelayCheck) -> str:
    figures = {
        "version": 1,
        "verdict": check.verdict,
        "delay_us": check.delay_us,
        "processing_us": check.processing_us,
        "added_us": check.added_us,
        "round_trip_us": {"delayed": check.delayed._asdict(), "direct": check.direct._asdict()},
        "paths": msgspec.to_builtins(check.paths),
        "sip": msgspec.to_builtins(check.sip),
    }
    return json.dumps(figures, indent=2)


def _as_text(check: DelayCheck) -> str:
    def row(name: str, *cells: object) -> str:
        shown = ("" if cell is None else cell for cell in cells)
        texts = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in shown)
        return f"{name:<28}" + "".join(f"{text:>11}" for text in texts).rstrip()

    paths = check.paths | ({} if check.sip is None else {"to_sip": check.sip})
    lines = [
        row("Round trip, µs", "least", "median", "p99"),
        row("  with the delay", *check.delayed),
        row(f"  without it (natural {check.processing_us})", *check.direct),
        row(f"  added (target {2 * check.delay_us})", "", check.added_us),
        "",
        f"Each leg, µs (target {check.delay_us})",
        *(row(f"  {name}", path.min, path.p50, path.p99) for name, path in check.paths.items()),
        "",
        row("Missed their time", "messages", "of", "mean µs", "worst µs"),
        *(
            row(f"  {name}", path.missed, path.count, path.missed_by_mean, path.missed_by_max)
            for name, path in paths.items()
        ),
        "",
        click.wrap_text(VERDICT_TEXTS[check.verdict]),
    ]
    return "\n".join(lines)
