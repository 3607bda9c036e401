"""`--symbol` moves the checklist to a firm's own stocks."""

import re

import pytest
from click.testing import CliRunner

from bumpex.engine.prices import format_price, parse_price
from bumpex.server.cli.main import main
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify.firm_symbols import scale_price
from bumpex.server.testing.certify.order_tags import order_differences
from tests.support.certify_process import certifying, outcomes
from tests.support.faulty_client import FaultyClient


@pytest.mark.parametrize(
    ("close", "expected"),
    [
        ("0.50", ["0.4998", "0.50", "0.505", "0.575"]),
        ("0.95", ["0.9498", "0.95", "0.9595", "1.09"]),
        ("3.20", ["3.18", "3.205", "3.30", "4.70"]),
        ("187.43", ["187.41", "187.435", "189.30", "215.54"]),
        ("2500", ["2499.98", "2500.005", "2525.00", "2875.00"]),
    ],
)
def test_a_near_price_keeps_its_ticks_and_a_far_one_its_percent(close, expected):
    prices = map(parse_price, ("9.98", "10.005", "10.10", "11.50"))
    scaled = [scale_price(each, parse_price("10"), parse_price(close)) for each in prices]
    assert list(map(format_price, scaled)) == expected


@pytest.mark.parametrize(("price", "sub_dollar"), [("0.50", "pass"), ("$2,500", "skipped")])
def test_the_client_never_hears_of_another_symbol(tmp_path, price, sub_dollar):
    played = ["replace-rejected", "mpl", "non-routable", "market-peg", "price-band"]
    names = ",".join([*played, "sub-dollar-price", "primary-only"])
    with certifying(tmp_path, f"--symbol=acme={price}", f"--case={names}") as run:
        found = outcomes(run.run_steps_with(FaultyClient(run.state())))
    cases = {each["id"]: each for each in run.report()["cases"]}
    assert [found[name] for name in played] == ["pass"] * len(played)
    assert cases["sub-dollar-price"]["outcome"] == sub_dollar
    assert cases["primary-only"]["message"].startswith("No symbol: it needs a stock listed else")
    assert set(re.findall(r" 55=(\S+)", run.output())) == {"ACME"}


@pytest.mark.parametrize(
    ("sent", "wrong"),
    [({55: "BRK.B"}, []), ({55: "BRK", 65: "B"}, []), ({55: "BRK", 65: "A"}, [55, 65])],
)
def test_a_suffix_may_come_in_either_tag(sent, wrong):
    terms = OrderTerms(symbol="BRK.B", side="buy", qty="100")
    found = order_differences(terms, {54: "1", 38: "100", 40: "1", **sent})
    assert [each.tag for each in found] == wrong


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ("--symbol=ACME", "write NAME=PRICE"),
        ("--symbol=ACME=3,20", "write NAME=PRICE"),
        ("--symbol=ACME=0", "give a price from 0.02"),
        ("--symbol==5", "--symbol =5: symbol"),
        ("--symbol=ACME=5@NYSE", "'NYSE' is not a known venue"),
        ("--symbol=ACME=5@XNYS", "give one without @MIC too"),
        ("--symbol=BRK.B=5 --symbol=BRK/B=6", "BRK.B is given twice"),
        ("--symbol=ACME=5 --case=sub-dollar-price", "it needs a stock under $1"),
        ("--symbol=ACME=5 --profile=arca-options", "trades options"),
        ("--supports=limit,markt", "there is no 'markt'; did you mean 'market'?"),
        ("--group=drop-copy --drop-copy-id=BROKER1", "a drop copy needs its own"),
    ],
)
def test_a_bad_declaration_starts_nothing(options, error):
    result = CliRunner().invoke(main, ["certify", "--list", *options.split()])
    assert (result.exit_code, error in result.output) == (2, True), result.output
