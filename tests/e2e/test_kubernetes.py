import tomllib

import kubernetes_validate
import pytest
import yaml

from bumpex.config.loader import load_settings
from tests.support.paths import DEPLOY

VERSION = kubernetes_validate.utils.latest_version()
DOCUMENTS = list(yaml.safe_load_all((DEPLOY / "kubernetes/bumpex.yaml").read_text()))
CONFIG_MAP, SERVICE, STATEFUL_SET = DOCUMENTS
POD = STATEFUL_SET["spec"]["template"]
(CONTAINER,) = POD["spec"]["containers"]
SETTINGS = {name: load_settings(tomllib.loads(text)) for name, text in CONFIG_MAP["data"].items()}


def test_it_fits_the_schema():
    for document in DOCUMENTS:
        kubernetes_validate.validate(document, VERSION, strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(SERVICE | {"spec": {"port": 1}}, VERSION, strict=True)


def test_each_pod_has_a_config_with_symbols_of_its_own():
    assert list(SETTINGS) == [f"bumpex-{n}.toml" for n in range(STATEFUL_SET["spec"]["replicas"])]
    symbols = [each.symbol for settings in SETTINGS.values() for each in settings.symbols]
    assert len(set(symbols)) == len(symbols)


def test_no_feed_is_left_on_multicast():
    for settings in SETTINGS.values():
        for to in settings.feeds.destinations().values():
            assert all(host.startswith("feed-handler-") for host, _ in to)


def test_the_service_and_the_probes_reach_the_ports_that_are_served():
    assert SERVICE["spec"]["selector"] == POD["metadata"]["labels"]
    ports = {each["name"]: each["containerPort"] for each in CONTAINER["ports"]}
    assert ports == {each["name"]: each["port"] for each in SERVICE["spec"]["ports"]}
    for each in SETTINGS.values():
        served = {"fix": each.fix_port, "http": each.http_port}
        assert ports == served | {"xdp-requests": each.feeds.request_port, "binary": 9870}
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert CONTAINER[probe]["httpGet"] == {"path": "/health", "port": "http"}
