import pytest
import structlog
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _default_logging():
    """A command that a test runs in this process sets up logging for itself."""
    yield
    structlog.reset_defaults()
