"""The spellings of a symbol's suffix, which differ from one publisher to the next.

    Security             Canonical   FIX 55, 65   XDP       CTA        ITCH
    Class B              BRK.B       BRK, B       BRK B     BRK.B      BRK.B
    Preferred series A   BAC.PRA     BAC, PRA     BAC PRA   BACpA      BAC-A
    Warrants series A    XYZ.WSA     XYZ, WSA     XYZ WSA   XYZ.WS.A   XYZ+A

The sources are Appendix I of the CQS specification and Nasdaq's Ticker Symbol Convention. Every
function takes any spelling. Text that follows no convention is treated as a root without a suffix.
"""

import re
from collections.abc import Iterable

# Each part of a suffix as NYSE writes it, and then as CTA and Nasdaq do. Any other part, such as a
# series letter, follows a period in both.
_PARTS = {
    "PR": ("p", "-"),  # preferred
    "WS": (".WS", "+"),  # warrants
    "RT": ("r", "^"),  # rights
    "U": (".U", "="),  # units
    "WI": ("w", "#"),  # when issued
    "WD": (".WD", "$"),  # when distributed
    "CL": (".CL", "*"),  # called
    "CV": (".CV", "%"),  # convertible
    "EC": (".EC", "!"),  # Emerging Company Marketplace
    "PP": (".PP", "@"),  # partly paid
    "TEST": (".TEST", "~"),
}
_NYSE_PARTS = str.maketrans(
    {mark: part for part, marks in _PARTS.items() for mark in marks if len(mark) == 1}
    | dict.fromkeys("./ ", "")
)
_MODIFIER = "WI|WD|WS|CL|CV|EC|PP|PT|TEST"
_NYSE_SUFFIX = re.compile(rf"(PR|WS|RT)?((?<=PR)C[A-Z]|[A-Z])??((?:{_MODIFIER}){{0,3}})")
_ROOT_AND_SUFFIX = re.compile(r"([A-Z][A-Z0-9]*)(.*)", re.DOTALL)
_CTA_LOWER_CASE = re.compile(r"[A-Z][A-Z0-9./]*[prw][A-Z./w]*")
_OTHER_SUFFIX = re.compile(r"[./ ]([A-Z0-9]+)")
# Nasdaq's downloads write a preferred series as BAC^A or BAC$A.
_DOWNLOADED_PREFERRED = re.compile(r"^[$^](?=[A-Z])")
_PLAIN_NAME = re.compile(r"[A-Z][A-Z0-9.-]*")


def split_symbol(spelling: str) -> tuple[str, str]:
    """Returns the root and NYSE's suffix, which are FIX's Symbol (55) and SymbolSfx (65)."""
    text = _normalize_case(spelling)
    match = _ROOT_AND_SUFFIX.fullmatch(text)
    if match is None:
        return text, ""
    root, written = match.groups()
    suffix = _DOWNLOADED_PREFERRED.sub("-", written).translate(_NYSE_PARTS)
    if suffix and _NYSE_SUFFIX.fullmatch(suffix):
        return root, suffix
    other = _OTHER_SUFFIX.fullmatch(written)
    return (root, other[1]) if other else (text, "")


def canonical_symbol(spelling: str) -> str:
    """Returns the same text for every spelling of one security, such as BAC.PRA."""
    return ".".join(filter(None, split_symbol(spelling)))


def symbol_name(spelling: str) -> str:
    """Returns the name under which a symbol is listed and stored.

    A spelling of capitals, digits, periods and hyphens is its own name, so BAC-A stays BAC-A.
    Any other takes the canonical one.
    """
    text = _normalize_case(spelling)
    return text if _PLAIN_NAME.fullmatch(text) else canonical_symbol(text)


def xdp_symbol(spelling: str) -> str:
    return " ".join(filter(None, split_symbol(spelling)))


def cta_symbol(spelling: str) -> str:
    return _write_symbol(spelling, column=0, series_follows=("p",))


def itch_symbol(spelling: str) -> str:
    return _write_symbol(spelling, column=1, series_follows=("-", "+"))


class ListedNames:
    """Finds the name under which a symbol is listed, from any spelling of it."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._names: set[str] = set()
        self._by_canonical: dict[str, str] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        self._names.add(name)
        self._by_canonical.setdefault(canonical_symbol(name), name)

    def find(self, spelling: str) -> str | None:
        if spelling in self._names:
            return spelling
        return self._by_canonical.get(canonical_symbol(spelling))


def _normalize_case(spelling: str) -> str:
    """Returns the text in capitals, except for the p, r and w of a CTA suffix."""
    text = spelling.strip()
    return text if _CTA_LOWER_CASE.fullmatch(text) else text.upper()


def _write_symbol(spelling: str, *, column: int, series_follows: tuple[str, ...]) -> str:
    """`series_follows` holds the marks that a series letter follows without a period."""
    text, suffix = split_symbol(spelling)
    match = _NYSE_SUFFIX.fullmatch(suffix)
    if match is None:
        return f"{text}.{suffix}"
    kind, series, modifiers = match.groups()
    if kind:
        text += _PARTS[kind][column]
    if series == "U" and not kind:
        text += _PARTS[series][column]
    elif series:
        text += series if text.endswith(series_follows) else f".{series}"
    for part in re.findall(_MODIFIER, modifiers):
        text += _PARTS[part][column] if part in _PARTS else f".{part}"
    return text
