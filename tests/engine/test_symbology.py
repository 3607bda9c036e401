"""Suffixes, against Appendix I of the CQS specification and Nasdaq's Ticker Symbol Convention."""

from itertools import batched

import pytest

from bumpex.engine.symbology import (
    ListedNames,
    canonical_symbol,
    cta_symbol,
    itch_symbol,
    split_symbol,
    symbol_name,
    xdp_symbol,
)

# NYSE's suffix, CTA's and Nasdaq's.
SUFFIXES = """
    A .A .A         ACL .A.CL .A*       ACV .A.CV .A%       AWI .Aw .A#     CL .CL *
    CV .CV %        CVCL .CV.CL %*      CVR .CVR .CVR       EC .EC !        PP .PP @
    PR p -          PRA pA -A           PRACV pA.CV -A%     PRACL pA.CL -A* PRAWI pAw -A#
    PRWI pw -#      PRCL p.CL -*        PRCV p.CV -%        PRWD p.WD -$    PRAWD pA.WD -A$
    PRC pC -C       PRCA pCA -CA        PRU pU -U           PRW pW -W       RT r ^
    RTWI rw ^#      U .U =              WD .WD $            WI w #          WS .WS +
    WSA .WS.A +A    WSWI .WSw +#        TEST .TEST ~        PRCVCL p.CV.CL -%*
"""


@pytest.mark.parametrize(("nyse", "cta", "itch"), list(batched(SUFFIXES.split(), 3, strict=True)))
def test_every_spelling_gives_every_other(nyse, cta, itch):
    spellings = (f"ZZ.{nyse}", f"ZZ {nyse}", f"ZZ{cta}", f"ZZ{itch}")
    for spelling in spellings:
        written = (canonical_symbol, xdp_symbol, cta_symbol, itch_symbol)
        assert tuple(write(spelling) for write in written) == spellings
        assert split_symbol(spelling) == ("ZZ", nyse)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("BAC^A", "BAC.PRA"),
        ("BAC$A", "BAC.PRA"),
        ("BAC PR A", "BAC.PRA"),
        ("BACpA", "BAC.PRA"),
        ("BRK/B", "BRK.B"),
        ("XYZ/WS/A", "XYZ.WSA"),
        ("brk b", "BRK.B"),
        ("Aapl", "AAPL"),
        ("bac-a", "BAC-A"),
        ("XYZ.WS.A", "XYZ.WS.A"),
    ],
)
def test_the_name_that_a_symbol_is_listed_under(spelling, name):
    assert symbol_name(spelling) == name


@pytest.mark.parametrize("text", ["ABCD", "BTC-USD", "A.B.C", "ABC.", "9X", ""])
def test_text_without_a_known_suffix_is_written_as_it_is(text):
    assert {write(text) for write in (symbol_name, xdp_symbol, cta_symbol, itch_symbol)} == {text}


def test_a_listed_name_is_found_by_any_spelling():
    names = ListedNames(["BAC", "BAC-A", "BRK.B"])
    found = [names.find(each) for each in ("BAC.PRA", "BACpA", "BRK B", "BAC", "BAC.A")]
    assert found == ["BAC-A", "BAC-A", "BRK.B", "BAC", None]
