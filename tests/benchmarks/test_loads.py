"""The benchmark's loads still go as scripted. `cost_us` counts every answer and fill."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from benchmarks import book_loads, inner, mix
from benchmarks.results import RowUnavailable
from bumpex.server.cli.main import main
from bumpex.server.tools.bench.load_script import PRICE, crossing_orders
from bumpex.server.tools.bench.reply_counter import RunInvalid
from tests.support.shared_data import needs


@pytest.mark.parametrize(
    "make", [crossing_orders, book_loads.resting_orders, book_loads.churn_orders]
)
def test_a_load_draws_the_replies_that_it_counts_on_and_one_more_is_missed(make):
    load = mix.Workload(make(60), {}, PRICE)
    assert inner.cost_us(load, journal=True) > 0
    load.script.fills += 1
    with pytest.raises(RunInvalid, match=f"{load.script.fills - 1} of {load.script.fills} fills"):
        inner.cost_us(load, journal=False)


@needs("order-flow")
def test_pegs_and_away_quotes_leave_the_recorded_executions_alone():
    load = mix.realistic_mix(2600)
    assert {kind for kind, _ in load.script.requests} == {b"D", b"F", b"G"}
    assert any(mix.PRIMARY_PEG in body for _, body in load.script.requests)
    assert len({quote["bid"] for quote in load.quotes.values()}) > 1
    assert load.script.fills and inner.cost_us(load, journal=False) > 0


def test_the_mix_says_what_it_lacks(monkeypatch, tmp_path):
    monkeypatch.setenv("BUMPEX_TEST_DATA", str(tmp_path))
    with pytest.raises(RowUnavailable, match="BUMPEX_TEST_DATA"):
        mix.realistic_mix(10)


def test_the_full_day_passes():
    ran = CliRunner().invoke(main, ["replay", str(Path(mix.__file__).with_name("full-day.yaml"))])
    assert (ran.exit_code, ran.output.splitlines()[-1]) == (0, "1 passed, 0 failed")
