"""The config of an exchange that is to be measured."""

from collections.abc import Sequence

from bumpex.engine.prices import format_price
from bumpex.server.tools.bench.load_script import PRICE, SYMBOL

# Groups of its own, so that the listeners of an exchange in use on this host hear nothing.
FEEDS_CONFIG = """[feeds]
xdp_a = "239.255.36.1:36001"
xdp_b = "239.255.36.2:36002"
cqs = "239.255.36.3:36003"
cts = "239.255.36.4:36004"
xdp_retransmission = "239.255.36.6:36006"
xdp_refresh = "239.255.36.7:36007"
xdp_summary = "239.255.36.8:36008"
cqs_retransmission = "239.255.36.9:36009"
cts_retransmission = "239.255.36.10:36010"
request_port = 0
"""


def comp_id(number: int) -> str:
    return f"LOAD{number}"


def config_text(symbols: Sequence[str] = (SYMBOL,), sessions: int = 2, close: int = PRICE) -> str:
    """An empty market, and otherwise the default profile."""
    lines = ["empty = true", FEEDS_CONFIG]
    lines += (f'[[sessions]]\ncomp_id = "{comp_id(number)}"' for number in range(sessions))
    lines += (
        f'[[symbols]]\nsymbol = "{symbol}"\nprevious_close = "{format_price(close)}"'
        for symbol in symbols
    )
    return "\n".join(lines)
