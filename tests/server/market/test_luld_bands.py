"""Rule 7.11E's reference price, against a model that works it out afresh every second."""

from fractions import Fraction
from math import floor
from random import Random

import pytest

from bumpex.engine.prices import BUY, CENT
from bumpex.server.control.market_operations import ReportAwayTrade
from tests.support.restart_harness import RestartHarness
from tests.support.sample_settings import ONE_SYMBOL
from tests.support.times import SECOND_NS, START_NS


@pytest.mark.parametrize("seed", range(6))
def test_the_bands_follow_the_mean_of_five_minutes(tmp_path, seed):
    chance, harness = Random(seed), RestartHarness(tmp_path, symbols=ONE_SYMBOL)
    trades, reference, since_s, level, moves = [], 1000 * CENT, 0, 1000, 0
    busy = chance.choice([0.02, 0.3])
    for second in range(1500):
        if chance.random() < 0.005:
            level += chance.choice([-25, -12, 12, 25])
        for number in range(chance.randint(1, 3) if chance.random() < busy else 0):
            harness.driver.skip_to(START_NS + second * SECOND_NS + (number + 1) * 10**8)
            cents = level + chance.randint(-5, 5)
            price = f"{cents / 100:.2f}"
            ReportAwayTrade(symbol="ABCD", venue="ARCX", price=price).perform(harness.exchange)
            trades.append((second, cents * CENT))
        now_s = second + 1
        harness.driver.skip_to(START_NS + now_s * SECOND_NS)
        if chance.random() < 0.004:
            harness.crash()
        window = [price for at_s, price in trades if now_s - at_s <= 300]
        mean = sum(window) // len(window) if window else reference
        if abs(mean - reference) * 100 >= reference and now_s - since_s >= 30:
            reference, since_s, moves = mean, now_s, moves + 1
        upper = floor(Fraction(reference + reference // 10, CENT) + Fraction(1, 2)) * CENT
        assert harness.exchange.engine.markets["ABCD"].bands[BUY] == upper, second
    harness.stop()
    assert moves
