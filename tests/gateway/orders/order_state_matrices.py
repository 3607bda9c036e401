"""FIX's order state change matrices, by their names in FIX 4.2 (Appendix D) and 4.4 (Volume 4).

A line without an indent is what happens, with ";" between things that happen together:

    D X 10000    a new buy order X       F Y X        cancel Y of order X
    H X          a status request        G Y X 8000   replace Y of order X
    sell 2000    another member sells    away 1000    an Away Market offers shares

The indented lines are the reports that follow: ClOrdID and any OrigClOrdID, ExecType, OrdStatus,
OrderQty, CumQty and LeavesQty, and then any further tags. Where a matrix offers a choice, these
take the exchange's. A request is pending only while it waits, here for shares routed away.
"""

_NEW = """
D X 10000
    X new new 10000 0 10000
"""
_PART_FILLED = f"""{_NEW}
sell 1000
    X trade partial 10000 1000 9000
"""
_FILLED = f"""{_NEW}
sell 10000
    X trade filled 10000 10000 0
"""


def _routed(requests, away):
    """The order fills 1000 here, and the requests arrive while `away` shares are routed."""
    return f"""
sell 1000
away {away}
D X 10000; {requests}
    X new new 10000 0 10000
    X trade partial 10000 1000 9000"""


MATRICES = {
    "D1, A.1.a: filled order": f"""{_PART_FILLED}
sell 9000
    X trade filled 10000 10000 0 32=9000
""",
    "D2, A.1.b: done for day": f"""{_PART_FILLED}
close
    X done done 10000 1000 0
""",
    "D3, B.1.a: cancel of an unfilled order": f"""{_NEW}
F Y X
    Y,X cancelled cancelled 10000 0 0
""",
    "D4, B.1.b: fills while a cancel is pending": f"""{_routed("F Y X", 5000)}
    Y,X pending_cancel pending_cancel 10000 1000 9000
    X trade pending_cancel 10000 6000 4000
    Y,X cancelled cancelled 10000 6000 0
""",
    "D5, B.1.c: filled while a cancel is pending": f"""{_routed("F Y X", 9000)}
    Y,X pending_cancel pending_cancel 10000 1000 9000
    X trade pending_cancel 10000 10000 0
    Y,X cancel_reject filled 102=0
""",
    "B.1.d, B.1.e: cancel of an unacknowledged order": """
D X 10000; F Y X
    X new new 10000 0 10000
    Y,X cancelled cancelled 10000 0 0
""",
    "B.1.f: a rejected cancel leaves its OrigClOrdID free": """
F Y X; D X 10000
    Y,X cancel_reject rejected 102=1
    X new new 10000 0 10000
""",
    "B.1.f: cancel of an unknown order": """
F Y X
    Y,X cancel_reject rejected 102=1 37=NONE
""",
    "D6, C.1.a: increase of an unfilled order": f"""{_NEW}
G Y X 11000
    Y,X replaced replaced 11000 0 11000
sell 1000
    Y trade partial 11000 1000 10000
""",
    "D7, C.1.b: a fill while an increase is pending": f"""{_routed("G Y X 12000", 100)}
    Y,X pending_replace pending_replace 10000 1000 9000
    X trade pending_replace 10000 1100 8900
    Y,X replaced partial 12000 1100 10900
sell 10900
    Y trade filled 12000 12000 0
""",
    "D8, C.1.c: increase of a filled order": f"""{_FILLED}
G Y X 12000
    Y,X cancel_reject filled 102=0
""",
    "D9, C.2.a: a fill beats a new price": f"""{_FILLED}
G Y X 10000 44=10.01
    Y,X cancel_reject filled 102=0 434=2
""",
    "D10, C.3.a: decrease to above CumQty": f"""{_routed("G Y X 8000 44=9.99", 600)}
    Y,X pending_replace pending_replace 10000 1000 9000
    X trade pending_replace 10000 1600 8400
    Y,X replaced partial 8000 1600 6400
sell 6400
    Y trade filled 8000 8000 0
""",
    "D11, C.3.b: decrease to CumQty": f"""{_NEW}
sell 7000; G Y X 7000
    X trade partial 10000 7000 3000
    Y,X replaced filled 7000 7000 0
sell 100
H Y
    Y status filled 7000 7000 0
""",
    "D12, C.3.c: decrease to below CumQty": f"""{_NEW}
sell 8000; G Y X 7000
    X trade partial 10000 8000 2000
    Y,X replaced filled 8000 8000 0
""",
    "D12, C.3.c: the same, after a wait": f"""{_routed("G Y X 7000", 7000)}
    Y,X pending_replace pending_replace 10000 1000 9000
    X trade pending_replace 10000 8000 2000
    Y,X replaced filled 8000 8000 0
""",
    "D13, D.1.a: two accepted replaces": f"""{_PART_FILLED}
G Y X 8000
    Y,X replaced partial 8000 1000 7000
sell 2500
    Y trade partial 8000 3500 4500
G Z Y 6000
    Z,Y replaced partial 6000 3500 2500
sell 2500
    Z trade filled 6000 6000 0
""",
    "D14, D.1.b: a rejected replace, then an accepted one": f"""{_PART_FILLED}
G Y X 8000 44=10.001
    Y,X cancel_reject partial
sell 2500
    X trade partial 10000 3500 6500
G Z X 6000
    Z,X replaced partial 6000 3500 2500
""",
    "D15, D.1.c: a replace rejected after it was pending": f"""
{_routed("G Y X 8000 44=10.90; offer_falls 2000", 500)}
    Y,X pending_replace pending_replace 10000 1000 9000
    X trade pending_replace 10000 1500 8500
    Y,X cancel_reject partial
    X trade partial 10000 3500 6500
G Z X 6000
    Z,X replaced partial 6000 3500 2500
""",
    "D16, D.2.a, D.2.b: chained replaces, taken in turn": f"""{_PART_FILLED}
G Y X 8000; G Z Y 7000
    Y,X replaced partial 8000 1000 7000
    Z,Y replaced partial 7000 1000 6000
""",
    "D.2.c: chained replaces, both rejected": f"""{_PART_FILLED}
G Y X 8000 44=10.001; G Z Y 7000
    Y,X cancel_reject partial
    Z,X cancel_reject partial
""",
    "D17, D.2.d: a second replace while one is pending": f"""
{_routed("G Y X 8000 44=9.99; G Z Y 7000", 500)}
    Y,X pending_replace pending_replace 10000 1000 9000
    Z,X cancel_reject pending_replace 102=3
    X trade pending_replace 10000 1500 8500
    Y,X replaced partial 8000 1500 6500
""",
    "D19, E.1.b: unsolicited cancel": f"""{_PART_FILLED}
operator_cancel X
    X cancelled cancelled 10000 1000 0
""",
    "D21, E.1.d: unsolicited reduction": """
D X 10000 7928=D
    X new new 10000 0 10000
D S 1000 54=2 7928=D
    S new new 1000 0 1000
    S cancelled cancelled 1000 0 0
    X restated new 9000 0 9000 378=5
""",
    "E.1.f: an order held for activation, which is not offered": """
D X 10000 168=20170724-15:00:00
    X rejected rejected 10000 0 0
""",
    "D22, F.1.a: duplicate ClOrdID": f"""{_PART_FILLED}
D X 20000
    X rejected partial 10000 1000 9000 103=6
sell 9000
    X trade filled 10000 10000 0
""",
    "D24, G.1.a: status of an unknown order": """
H Y
    Y status rejected - 0 0 103=5
""",
    "D25, G.1.b: nothing done": f"""{_NEW}
H X
    X status new 10000 0 10000
""",
    "D26, G.1.c: status through an order's life": f"""{_routed("G Y X 12000; H X", 500)}
    Y,X pending_replace pending_replace 10000 1000 9000
    X status pending_replace 10000 1000 9000
    X trade pending_replace 10000 1500 8500
    Y,X replaced partial 12000 1500 10500
H X; H Y
    Y,X status partial 12000 1500 10500
    Y status partial 12000 1500 10500
""",
    "D31, F.1.b: PossResend, whose repeat gets no status here": f"""{_NEW}
D X 10000 97=Y
D X 20000
    X rejected new 10000 0 10000 103=6
D Y 15000 97=Y
    Y new new 15000 0 15000
""",
    "D32, I.1.a: fill or kill, which is not offered": """
D X 10000 59=4
    X rejected rejected 10000 0 0
""",
    "D33, I.1.b: immediate or cancel": """
sell 1000
D X 10000 59=3
    X new new 10000 0 10000
    X trade partial 10000 1000 9000
    X cancelled cancelled 10000 1000 0
""",
    "D34, J.1.a: correction and bust, whose shares stay closed here": f"""{_PART_FILLED}
sell 9000
    X trade filled 10000 10000 0
correct 2 9.90
    X correct filled 10000 10000 0 6=9.91
bust 1
    X bust cancelled 10000 9000 0 6=9.90
""",
    "D35, J.1.b: a bust after a cancel": f"""{_PART_FILLED}
F Y X
    Y,X cancelled cancelled 10000 1000 0
bust 1
    X bust cancelled 10000 0 0
""",
    "J.1: a bust of an open order": f"""{_PART_FILLED}
bust 1
    X bust new 10000 0 9000
""",
    "L.1.b: a cash quantity, which is not offered": """
D X 10000 152=100000
    X rejected rejected 10000 0 0
""",
}

_OVERNIGHT = """
D X 10000 59=1
    X new new 10000 0 10000
sell 2000
    X trade partial 10000 2000 8000
next_day
"""
GOOD_TILL_CANCELLED_MATRICES = {
    "D27, H.1.a: a fill on the next day": f"""{_OVERNIGHT}
sell 1000
    X trade partial 10000 3000 7000
""",
    "D29, H.1.c: a cancel on the next day": f"""{_OVERNIGHT}
F Y X
    Y,X cancelled cancelled 10000 2000 0
""",
    "D30, H.1.d: an increase on the next day": f"""{_OVERNIGHT}
G Y X 15000 59=1
    Y,X replaced partial 15000 2000 13000
""",
}
