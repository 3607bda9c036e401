"""Runs a flow on an engine, standing in for the Away Markets and the clock. Shrinks failures."""

import dataclasses
from itertools import groupby

import pytest
from msgspec.structs import asdict, replace

from bumpex.engine import commands
from bumpex.engine.market_events import OrderAdded, OrderModified, OrderRemoved, OrderReplaced
from bumpex.engine.order_events import RecheckRequested, Routed
from bumpex.engine.order_terms import Instructions
from bumpex.engine.states import Phase
from tests.support.random_flows import SYMBOL, AwayReply
from tests.support.times import START_NS

DISPLAY_EVENTS = (OrderAdded, OrderModified, OrderReplaced, OrderRemoved)


def run_flow(flow, engine):
    """Yields each command with its time and its events. The day ends with nothing left open."""
    now_ns, routes, wakes = START_NS, {}, []

    def apply(command):
        events = engine.apply(command, now_ns)
        for event in events:
            if isinstance(event, Routed):
                routes[event.route_id] = replace(event)
            elif isinstance(event, RecheckRequested):
                wakes.append(event.time_ns)
        return command, now_ns, events

    def answer(reply):
        route = list(routes.values())[reply.which % len(routes)]
        filled = route.qty * reply.fill_percent // 100
        returned = route.qty - filled if reply.last else 0
        route.qty -= filled + returned
        if not route.qty:
            del routes[route.route_id]
        price = route.price or flow.security.previous_close
        return commands.RouteReply(SYMBOL, route.route_id, filled, price, returned)

    yield apply(commands.StartDay((flow.security,)))
    for step in flow.steps:
        if isinstance(step, int):
            until_ns = now_ns + step
            while wakes and wakes[0] <= until_ns:
                now_ns = wakes.pop(0)
                yield apply(commands.Recheck(SYMBOL))
            now_ns = until_ns
        elif not isinstance(step, AwayReply):
            yield apply(step)
        elif routes:
            yield apply(answer(step))
    yield apply(commands.SetPhase(Phase.CLOSED))
    while routes:
        yield apply(answer(AwayReply(0, 50, last=True)))
    yield apply(commands.EndDay())


def comparable(events):
    """Drops free text, and sorts each run of feed updates, whose order no rule gives."""
    runs = groupby(events, lambda event: isinstance(event, DISPLAY_EVENTS))
    result = []
    for of_display, run in [(of_display, list(run)) for of_display, run in runs]:
        result += sorted(run, key=lambda event: event.order_id) if of_display else run
    return [replace(e, cause=e.cause.reason) if hasattr(e, "cause") else e for e in result]


def check_flow(flow, examine):
    """Runs `examine(flow)`. If it raises, fails with the seed and the fewest steps that do."""
    error = _error(flow, examine)
    if error is None:
        return
    chunk = len(flow.steps)
    while chunk:
        start, before = 0, len(flow.steps)
        while start < len(flow.steps):
            shorter = dataclasses.replace(
                flow, steps=flow.steps[:start] + flow.steps[start + chunk :]
            )
            if type(again := _error(shorter, examine)) is type(error):
                flow, error = shorter, again
            else:
                start += chunk
        if chunk > 1 or len(flow.steps) == before:
            chunk //= 2
    heading = f"ENGINE_SEEDS={flow.seed}:{flow.seed + 1} repeats this. {flow.security}"
    lines = [heading, *map(describe, flow.steps), f"{type(error).__name__}: {error}"]
    pytest.fail("\n".join(lines), pytrace=False)


def _error(flow, examine):
    try:
        examine(flow)
    except Exception as error:
        return error
    return None


def describe(step):
    """Formats a step for a failure message, without the instructions at their defaults."""
    if not isinstance(step, commands.Enter | commands.Replace):
        return str(step)
    terms, asked = step.terms, step.terms.instructions
    given = [
        f"{name}={getattr(value, 'name', value)}"
        for name, value in asdict(asked).items()
        if value != getattr(Instructions(firm=""), name)
    ]
    return (
        f"{type(step).__name__} {step.ref}: {terms.side.name} {terms.qty} at {terms.limit} {given}"
    )
