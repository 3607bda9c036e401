"""Finds the exchange to replay into, or starts one, and checks that it can take the flow."""

import ssl
from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple
from urllib.parse import urlsplit

from bumpex.client import FixClient
from bumpex.connection import CERTIFICATE_HINT, CLOSED, handshake_failure
from bumpex.control import ControlClient, ControlError
from bumpex.engine.prices import CENT, format_price, parse_price
from bumpex.local import LocalExchange
from bumpex.session import FixError

MAX_PRICE_DEVIATION = 0.04
"""How far the file's price may be from the symbol's. It is inside the narrowest LULD bands."""
RESPONSE_TIMEOUT_S = 30


class UnsuitableExchange(Exception):
    """The exchange cannot take the replay. The message is written for the user."""


class FlowTarget(NamedTuple):
    control: ControlClient
    fix_port: int
    comp_id: str
    price_shift: int
    """The amount to add to every recorded price."""
    has_tls: bool = False


def start_exchange(symbol: str, price: int, profile: str | None, stack: ExitStack) -> FlowTarget:
    """Lists the symbol without LULD bands, which a fast replay's prices could outrun."""
    listing = {"symbol": symbol, "previous_close": format_price(price), "luld_tier": 0}
    exchange = LocalExchange(profile=profile, empty=True, hold_open=True, symbols=[listing])
    return FlowTarget(stack.enter_context(exchange).control, exchange.fix_port, exchange.comp_id, 0)


def attach_to_exchange(
    control: ControlClient, symbol: str, price: int, shifting: bool, warn: Callable[[str], None]
) -> FlowTarget:
    try:
        state = control.symbol(symbol)
    except ControlError as error:
        if error.status != 404 or error.field != "symbol":
            raise
        raise UnsuitableExchange(_not_listed_message(control.url, symbol, price)) from None
    if (phase := control.clock().phase) not in ("early", "core", "late"):
        raise UnsuitableExchange(
            f"no session is open at {control.url} ({phase}); move its clock to 10:00"
        )
    if state.halt is not None:
        raise UnsuitableExchange(f"{symbol} is halted at {control.url}")
    current_price = parse_price(str(state.last_sale or state.previous_close))
    if (
        not shifting
        and state.lower_band is not None
        and abs(price - current_price) > MAX_PRICE_DEVIATION * current_price
    ):
        raise UnsuitableExchange(
            f"the file trades at {format_price(price)}"
            f" and {symbol} at {format_price(current_price)};"
            " --shift moves the file's prices by the difference"
        )
    if state.pbb is not None or state.pbo is not None:
        warn(
            f"{symbol} has other quotes, which the flow will meet, so executions may differ from"
            " the record; `bumpex serve --empty` has none"
        )
    server = control.server()
    shift = (current_price - price) // CENT * CENT if shifting else 0
    return FlowTarget(control, server.fix_port, server.comp_id, shift, server.fix_tls)


def log_on(
    target: FlowTarget, comp_id: str, fix_port: int | None, tls: ssl.SSLContext | None
) -> FixClient:
    host, port = urlsplit(target.control.url).hostname or "", fix_port or target.fix_port
    try:
        return FixClient(
            comp_id,
            host=host,
            port=port,
            target=target.comp_id,
            timeout=RESPONSE_TIMEOUT_S,
            tls=tls or False,
        )
    except ssl.SSLError as error:
        raise UnsuitableExchange(handshake_failure(host, port, error)) from None
    except FixError as error:
        if tls is None or str(error) != CLOSED:
            raise
        raise UnsuitableExchange(f"{CLOSED}; {CERTIFICATE_HINT}") from None
    except OSError as error:
        raise UnsuitableExchange(
            f"no FIX answer from {host}:{port} ({error}); --fix-port names another"
        ) from None


def _not_listed_message(url: str, symbol: str, price: int) -> str:
    return (
        f"the exchange at {url} does not list {symbol}. Any of these will do:\n"
        "  --own                   replay into a new exchange that lists it\n"
        "  --symbol NAME --shift   replay as a listed symbol, at that symbol's price\n"
        "  or start the exchange with it:\n"
        f"    printf 'symbol,previous_close\\n{symbol},{format_price(price)}\\n' > symbols.csv\n"
        "    bumpex serve --empty --symbols symbols.csv"
    )
