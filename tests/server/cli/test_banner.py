import pytest

from bumpex.config.field_types import Address
from bumpex.server.cli.startup_output import browser_url


@pytest.mark.parametrize(
    ("host", "url"),
    [("0.0.0.0", "http://127.0.0.1:80"), ("::", "http://[::1]:80"), ("qa", "http://qa:80")],
)
def test_a_link_names_an_address_that_a_browser_opens(host, url):
    assert browser_url(Address(host, 80)) == url
