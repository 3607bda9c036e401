"""Reads stories in the terms that the tests compare."""


def story(harness, name, session=None):
    harness.driver.drain_delay()
    (only,) = harness.exchange.audit.explain(name, session)
    return only


def timeline(told):
    return [(step.elapsed_us, step.kind) for step in told.steps]


def steps(told, *kinds):
    return [step for step in told.steps if step.kind in kinds]


def texts(told, *kinds):
    return [step.text for step in steps(told, *kinds)]
