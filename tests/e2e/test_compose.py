import json
from importlib.resources import files
from ipaddress import ip_address

import jsonschema
import pytest
import yaml

from bumpex.config.loader import load_settings, profile_names, read_config
from tests.support.deploy_files import compose
from tests.support.paths import DEPLOY, ROOT

SERVICES = compose()["services"]
EXCHANGES = {name: each for name, each in SERVICES.items() if "serve" in each.get("command", ())}


def settings_in(path):
    return load_settings(read_config(DEPLOY / "compose" / path.removeprefix("/config/")))


def addresses(settings):
    return {each for to in settings.feeds.destinations().values() for each in to}


def test_it_fits_the_compose_specification():
    schema = files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json"
    schema = json.loads(schema.read_text())
    jsonschema.validate(compose(), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"services": {"exchange": {"port": []}}}, schema)


def test_the_profiles():
    assert {name: each.get("profiles") for name, each in SERVICES.items()} == {
        **dict.fromkeys(["exchange", "listener"]),
        "standby": ["standby"],
        **{name: ["venues"] for name in profile_names() if name != "nyse-american"},
        "prometheus": ["monitoring"],
        "grafana": ["monitoring"],
    }


def test_each_port_is_published_once_and_on_loopback():
    published = [
        (port.split(":")[0], (port.split(":")[1], port.endswith("/udp")))
        for each in SERVICES.values()
        for port in each.get("ports", ())
    ]
    assert {host for host, _ in published} == {"127.0.0.1"}
    assert len({port for _, port in published}) == len(published)


def test_what_is_mounted_exists_and_only_the_standby_shares_a_volume():
    users = {name: [] for name in compose()["volumes"]}
    for name, service in SERVICES.items():
        for source in (mount.split(":")[0] for mount in service.get("volumes", ())):
            if source.startswith("."):
                assert (ROOT / source).is_dir()
            else:
                users[source].append(name)
    assert [names for names in users.values() if len(names) != 1] == [["exchange", "standby"]]


def test_no_two_venues_send_to_one_group_or_port():
    venues = [settings_in(each["command"][-1]) for n, each in EXCHANGES.items() if n != "standby"]
    assert sorted(each.profile for each in venues) == profile_names()
    for part in zip(*(address for each in venues for address in addresses(each)), strict=True):
        assert len(set(part)) == len(part)


def test_the_desktop_config_adds_the_host_to_every_feed():
    usual = addresses(settings_in("nyse-american.toml"))
    assert all(ip_address(host).is_multicast for host, _ in usual)
    to_host = {("host.docker.internal", port) for _, port in usual}
    assert addresses(settings_in("desktop.toml")) == usual | to_host


def test_prometheus_scrapes_every_exchange():
    (job,) = yaml.safe_load((DEPLOY / "prometheus/prometheus.yml").read_text())["scrape_configs"]
    assert job["static_configs"] == [{"targets": [f"{name}:8080" for name in EXCHANGES]}]
