"""Finds an order's audit trail, and picks out what the tests compare."""


def trail_of(harness, name, session=None):
    harness.driver.drain_delay()
    (only,) = harness.exchange.audit.explain(name, session)
    return only


def timeline(trail):
    return [(step.elapsed_us, step.kind) for step in trail.steps]


def steps(trail, *kinds):
    return [step for step in trail.steps if step.kind in kinds]


def texts(trail, *kinds):
    return [step.text for step in steps(trail, *kinds)]
