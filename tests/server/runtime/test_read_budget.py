"""How sessions share an overloaded exchange, by the figures in docs/reference/delay.md."""

from bumpex.server.runtime.read_budget import ActiveClients, ReadBudget

KIB, SECOND_NS = 1024, 10**9


def read(budget, waiting, now_ns):
    size = budget.admit(waiting, now_ns)
    budget.on_queued(size)
    return size


def test_a_burst_is_read_whole_and_a_flood_gets_no_head_start():
    assert read(ReadBudget(350, 0, ActiveClients()), 40 * KIB, 0) == 40 * KIB
    assert read(ReadBudget(350, 0, ActiveClients()), 40 * KIB + 1, 0) == 8 * KIB


def test_a_flood_is_read_only_as_it_is_served_until_it_has_rested():
    budget = ReadBudget(350, 0, ActiveClients())
    assert read(budget, 100 * KIB, 0) == 8 * KIB
    assert read(budget, 10 * KIB, SECOND_NS) == 0
    budget.on_consumed(1000)
    assert read(budget, 10 * KIB, 2 * SECOND_NS) == 1000
    budget.on_consumed(8 * KIB)
    assert read(budget, KIB, 3 * SECOND_NS) == KIB
    budget.on_consumed(KIB)
    assert read(budget, 24 * KIB, 3 * SECOND_NS + SECOND_NS // 4) == 24 * KIB


def test_a_flood_is_read_less_far_ahead_while_another_client_is_active():
    clients = ActiveClients()
    flood, quiet = ReadBudget(350, 0, clients), ReadBudget(350, 0, clients)
    flood.on_consumed(read(flood, 100 * KIB, 0))
    assert read(quiet, 100, 1) == 100
    assert read(flood, 100 * KIB, 2) == KIB
    assert read(flood, 100 * KIB, SECOND_NS + 2) == 7 * KIB
