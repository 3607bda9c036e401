"""What the feeds say about a security that its symbol implies."""

from collections.abc import Callable

from bumpex.engine.symbology import split_symbol

_TEST_SYMBOLS = frozenset(
    {
        *("CBO", "CBX", "NTEST", "CTEST", "ATEST", "IGZ", "ZVV", "ZZK", "PTEST", "MTEST"),
        *("ZBZX", "ZTEST", "ZTST", "ZIEXT", "ZEXIT", "ZXIET"),
        *("ZJZZT", "ZVZZT", "ZWZZT", "ZXZZT"),
    }
)
"""The dedicated test symbols of the CTA specifications, and then Nasdaq's."""


def is_test_symbol(symbol: str) -> bool:
    root, suffix = split_symbol(symbol)
    return root in _TEST_SYMBOLS or suffix == "TEST"


def issue_class(symbol: str) -> str:
    """ITCH's Issue Classification: preferred, warrant, right, unit or common stock."""
    suffix = split_symbol(symbol)[1]
    return "U" if suffix == "U" else {"PR": "P", "WS": "W", "RT": "R"}.get(suffix[:2], "C")


def xdp_security_type(symbol: str) -> str:
    """XDP's SecurityType, which has ITCH's letters except for a unit or a test symbol."""
    return "T" if is_test_symbol(symbol) else issue_class(symbol).replace("U", "I")


def fit_symbol(symbol: str, spell: Callable[[str], str], width: int) -> str:
    """A feed's spelling of a symbol, or the listed name if that spelling is too long and longer."""
    spelling = spell(symbol)
    return spelling if len(spelling) <= max(width, len(symbol)) else symbol
