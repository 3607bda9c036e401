"""OrderMassCancelRequest and OrderMassStatusRequest. QuickFIX validates every answer."""

from functools import partial

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.fix_requests import VERSIONS
from tests.support.random_days import SERIES
from tests.support.restart_harness import RestartHarness

CANCEL = "35=q|11=Q|60=20170724-14:00:00"
ORDERS = ("11=A|1=ACCT", "11=B|54=2|44=10.05", "11=C|55=WXYZ", "11=D|54=5|44=10.06|114=N")


def with_orders(version="4.4", **settings):
    harness = ExchangeHarness(version, **settings)
    harness.enter_orders("BROKER1", *ORDERS)
    harness.enter_orders("BROKER2", "11=OTHER")
    return harness


@pytest.mark.parametrize("version", VERSIONS[1:])
@pytest.mark.parametrize(
    ("terms", "names"),
    [("530=7", "ABCD"), ("530=1|55=ABCD", "ABD"), ("530=7|54=2", "BD"), ("530=1|55=WXYZ|54=2", "")],
)
def test_a_mass_cancel(version, terms, names):
    harness = with_orders(version)
    assert harness.request("BROKER1", f"{CANCEL}|{terms}", 35, 11, 41, 39, 531, 533) == [
        f"35=r|11=Q|531={terms[4]}|533={len(names)}",
        *(f"35=8|11=Q|41={name}|39=4" for name in names),
    ]
    assert harness.open_orders() == {"OTHER", *"ABCD"} - {*names}


@pytest.mark.parametrize("version", ["4.4", "5.0SP2"])
@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ("530=1|55=NOPE", 1),
        ("530=1", 1),
        ("530=2|311=ABCD", 2),
        ("530=3|460=5", 0),
        ("530=7|54=5", 99),
        ("530=7|11=A", 99),
    ],
)
def test_a_refused_mass_cancel_cancels_nothing(version, terms, reason):
    harness = with_orders(version)
    reason = 0 if (version, reason) == ("4.4", 99) else reason
    assert harness.request("BROKER1", f"{CANCEL}|{terms}", 531, 532) == [f"531=0|532={reason}"]
    assert len(harness.open_orders()) == 5


def test_a_resent_mass_cancel_spares_later_orders():
    harness = with_orders()
    harness.request("BROKER1", f"{CANCEL}|530=7")
    harness.enter_orders("BROKER1", "11=E")
    assert harness.request("BROKER1", f"{CANCEL}|530=7|97=Y") == []


def test_the_options_on_an_underlying():
    harness = ExchangeHarness("4.4", profile="arca-options", symbols=SERIES)
    harness.enter_orders("BROKER1", "11=A")
    assert harness.request("BROKER1", f"{CANCEL}|530=2|311=AWAY", 533, 41) == ["533=1", "41=A"]


def test_an_order_that_cannot_be_cancelled_gets_a_reject():
    harness = ExchangeHarness("4.4")
    harness.enter_orders("BROKER1", "11=MOC|40=1|59=7", "11=A")
    harness.skip_to("15:59:30")
    assert harness.request("BROKER1", f"{CANCEL}|530=7", 35, 11, 41, 39) == [
        "35=r|11=Q",
        "35=9|11=Q|41=MOC|39=0",
        "35=8|11=Q|41=A|39=4",
    ]


def test_the_drop_copy_and_the_audit_trail():
    sessions = [
        {"comp_id": "BROKER1"},
        {"comp_id": "BROKER2"},
        {"comp_id": "DROP", "drop_copy": True},
    ]
    harness = with_orders(sessions=sessions, logged_on=("BROKER1", "DROP"))
    harness.receive("DROP")
    harness.send("BROKER1", "35=AF|584=S|585=7")
    harness.send("BROKER1", f"{CANCEL}|530=1|55=WXYZ")
    assert harness.receive_fields("DROP", 35, 50, 11, 41, 39) == ["35=8|50=BROKER1|11=Q|41=C|39=4"]
    [trail] = harness.exchange.audit.explain("C")
    assert "mass cancel 'Q' from BROKER1" in str(trail)


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_mass_status(version):
    harness = with_orders(version)

    def status(terms):
        return harness.request("BROKER1", f"35=AF|584=S|{terms}", 11, 150, 39, 584, 911, 912, 380)

    assert status("585=7|54=2") == [
        "11=B|150=I|39=0|584=S|911=2|912=N",
        "11=D|150=I|39=0|584=S|911=2|912=Y",
    ]
    assert status("585=7|1=ACCT") == ["11=A|150=I|39=0|584=S|911=1|912=Y"]
    assert status("585=1|55=WXYZ|54=2") == ["150=I|39=8|584=S|911=0|912=Y"]
    assert status("585=1|55=NOPE") == ["380=2"]
    assert status("585=8") == ["380=0"]


def test_long_answers_take_turns_and_finish():
    harness = ExchangeHarness("4.4", validate=False)
    names = [str(number) for number in range(60)]
    harness.enter_orders("BROKER1", *(f"11={name}" for name in names))
    harness.send("BROKER1", "35=AF|584=S|585=7")
    harness.send("BROKER1", f"{CANCEL}|530=7")
    harness.wait(0.01)
    messages = harness.receive("BROKER1")
    assert [each[11] for each in messages if 584 in each] == names
    assert [each[41] for each in messages if 41 in each] == names


def test_a_mass_cancel_goes_on_after_a_crash(tmp_path):
    harness = RestartHarness(tmp_path, version="4.4")
    harness.transport.send = partial(ExchangeHarness.on_fix_output, harness)
    harness.enter_orders("BROKER1", *(f"11={number}" for number in range(30)))
    harness.send("BROKER1", f"{CANCEL}|530=7")
    harness.clock.time_ns += 350_000
    harness.exchange.run()
    assert len(harness.exchange.order_entry.registry.by_ref) in (10, 20)
    harness.restart()
    harness.wait(0.01)
    assert harness.open_orders() == set()
    harness.stop()
