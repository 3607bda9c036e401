"""The `exchange` fixture. Nothing else of Bumpex is imported until a test asks for it."""

import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from bumpex.local import LocalExchange

RUNNING: pytest.StashKey[LocalExchange] = pytest.StashKey()
FILE_OPTIONS = ("config", "symbols")
LOG_LINES = 200
MAX_REUSABLE = 4


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "bumpex(profile=, empty=, time=, date=, config=, ...): options of the exchange fixture",
    )


@pytest.fixture
def bumpex_options() -> dict[str, Any]:
    """Returns the options of every test's exchange. Override it; a marker's options still win."""
    return {}


@pytest.fixture(scope="session")
def _bumpex_reusable() -> Iterator[dict[str, LocalExchange]]:
    """The idle exchanges that a test with `reuse=True` can take, by their options."""
    reusable: dict[str, LocalExchange] = {}
    yield reusable
    for each in reusable.values():
        each.close()


@pytest.fixture
def bumpex_exchange(
    request: pytest.FixtureRequest,
    bumpex_options: dict[str, Any],
    _bumpex_reusable: dict[str, LocalExchange],
) -> Iterator[LocalExchange]:
    """The same as `exchange`, for a project that has a fixture of that name."""
    from bumpex.local import LocalExchange
    from bumpex.process import StartError

    options = _options(request, bumpex_options)
    reuse, key = options.pop("reuse", False), repr(sorted(options.items()))
    running = _bumpex_reusable.pop(key, None) if reuse else None
    with ExitStack() as stack:
        if running is not None:
            stack.enter_context(running).reset()
        else:
            try:
                running = stack.enter_context(LocalExchange(**options))
            except StartError as error:
                raise pytest.fail.Exception(str(error), pytrace=False) from None
        request.node.stash[RUNNING] = running
        yield running
        if (exit_code := running.exit_code) is not None and exit_code > 0:
            last_lines = "\n".join(running.log().splitlines()[-LOG_LINES:])
            message = f"the exchange failed during the test, with exit code {exit_code}"
            pytest.fail(f"{message}:\n{last_lines}", pytrace=False)
        if reuse and running.exit_code is None:
            stack.pop_all()
            _bumpex_reusable[key] = running
    if len(_bumpex_reusable) > MAX_REUSABLE:
        _bumpex_reusable.pop(next(iter(_bumpex_reusable))).close()


@pytest.fixture
def exchange(bumpex_exchange: LocalExchange) -> LocalExchange:
    """A running `bumpex.LocalExchange` for this test alone, on free ports.

    `@pytest.mark.bumpex(...)` takes LocalExchange's options, and `reuse=True`, which keeps the
    process for the next test. The test fails if the exchange does not start, or
    if it exits with an error.
    """
    return bumpex_exchange


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any]:
    report = (yield).get_result()
    if report.failed and (running := item.stash.get(RUNNING, None)) is not None:
        report.sections.append(("Bumpex log", "\n".join(running.log().splitlines()[-LOG_LINES:])))


def _options(request: pytest.FixtureRequest, defaults: dict[str, Any]) -> dict[str, Any]:
    """Merges the markers, nearest last. A file is sought beside the test, then in the rootdir."""
    options = dict(defaults)
    for marker in reversed(list(request.node.iter_markers("bumpex"))):
        if marker.args:
            pytest.fail("pytest.mark.bumpex takes keywords, such as profile='iex'", pytrace=False)
        options |= marker.kwargs
    for key in FILE_OPTIONS:
        if isinstance(name := options.get(key), str | os.PathLike):
            beside = request.path.parent / Path(name)
            options[key] = beside if beside.exists() else request.config.rootpath / Path(name)
    return options
