"""The order types and features that a firm declares with `--supports`, and that a case needs."""

from collections.abc import Iterable, Iterator

from bumpex.config.field_types import StrictModel, suggest_choice
from bumpex.config.text_files import InputFileError
from bumpex.engine.order_terms import OrderType
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify import steps

ALWAYS_SUPPORTED = frozenset({"limit", "cancel"})
OPT_IN_FEATURES = frozenset({"fill-prices", "correction", "drop-copy", "bulk-cancel"})
"""A driver needs more than the basic actions for these, so they are never assumed."""
ORDER_TYPES = (
    *(each.value.replace("_", "-") for each in OrderType),
    *("ioc", "routable-ioc", "gtc", "reserve"),
)
FEATURES = (
    *("cancel", "replace", "status", "short", "short-exempt", "min-qty", "self-trade"),
    *("proactive", "directed", "cancel-instead", "trading-sessions", "sub-dollar", "away-listed"),
    *(
        "non-display-remove",
        "sequence-reset",
        "cancel-on-disconnect",
        "failover",
        *("modify", "read-again"),
        *sorted(OPT_IN_FEATURES),
    ),
)
VOCABULARY = (*ORDER_TYPES, *FEATURES)
_FEATURE_BY_TERM = {
    "display": "reserve",
    "min_qty": "min-qty",
    "self_trade": "self-trade",
    "proactive": "proactive",
    "non_display_remove": "non-display-remove",
    "directed": "directed",
    "cancel_instead": "cancel-instead",
    "sessions": "trading-sessions",
}
_FEATURE_BY_STEP: dict[type, str] = {
    steps.CertReplace: "replace",
    steps.CertModify: "modify",
    steps.CertReadAgain: "read-again",
    steps.CertStatusRequest: "status",
    steps.CertBulkCancel: "bulk-cancel",
    steps.CertCorrect: "correction",
    steps.CertFailOver: "failover",
}


def feature_name(text: str) -> str:
    """Returns the vocabulary's spelling of a word. Raises ValueError if it has none."""
    name = "-".join(text.lower().replace("_", " ").split())
    if name not in VOCABULARY:
        raise ValueError(f"there is no {text!r}; {suggest_choice(name, list(VOCABULARY))}")
    return name


def parse_supports(given: Iterable[str]) -> frozenset[str] | None:
    """Parses the values of `--supports`. Returns None if the firm has declared nothing."""
    lists = list(given)
    if not lists:
        return None
    words = {word.strip() for each in lists for word in each.split(",")} - {""}
    if not words:
        raise InputFileError("--supports: name an order type or a feature; --list shows them")
    try:
        named = {feature_name(word) for word in sorted(words) if word.lower() != "all"}
    except ValueError as error:
        raise InputFileError(f"--supports: {error}") from None
    has_all = any(word.lower() == "all" for word in words)
    return ALWAYS_SUPPORTED.union(VOCABULARY if has_all else named)


def step_needs(action: StrictModel) -> Iterator[str]:
    """What the client must support in order to play a step."""
    if getattr(action, "by", "client") != "client":
        return
    if feature := _FEATURE_BY_STEP.get(type(action)):
        yield feature
    if isinstance(action, OrderTerms):
        yield from _order_needs(action)
    if getattr(action, "work_out", None) in steps.DERIVED_PRICES:
        yield "fill-prices"
    if isinstance(action, steps.CertLogon) and action.reset:
        yield "sequence-reset"
    if getattr(action, "cancel_on_disconnect", None) in ("day", "all"):
        yield "cancel-on-disconnect"


def _order_needs(terms: OrderTerms) -> Iterator[str]:
    if terms.type is not None:
        yield feature_name(terms.type.value)
    elif terms.price is None and not isinstance(terms, steps.CertReplace):
        yield "market"
    if terms.tif not in (None, "day"):
        yield feature_name(terms.tif)
    if (side := terms.side or "").startswith("cross"):
        yield "cross"
    if "short" in side:
        yield "short-exempt" if side.endswith("exempt") else "short"
    yield from (feature for term, feature in _FEATURE_BY_TERM.items() if getattr(terms, term))
