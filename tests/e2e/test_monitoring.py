"""One live exchange: what it exports, what the dashboard asks of it, and its guard."""

import re
import shutil
import subprocess
import sys

import promql_parser
import pytest
from prometheus_client.parser import text_string_to_metric_families

from bumpex import FixError
from tests.support.deploy_files import dashboard
from tests.support.live_server import serving
from tests.support.paths import DEPLOY, ROOT

promtool = pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("monitored"), "--empty") as running:
        with pytest.raises(FixError), running.client("NOBODY"):
            pass
        running.post("/api/clock", speed=0)
        with running.client() as client:
            for name, symbol in (("A", "ABCD"), ("B", "ABCD"), ("C", "NOPE")):
                client.order(name, "buy", symbol, 100, "10.00")
                client.receive()
            running.post("/api/clock", speed=0)  # It returns once the delay is empty.
            running.metrics = running.api.get("/metrics").text
            running.distribution = running.get("/api/delay/distribution")
        yield running


def samples(server):
    families = text_string_to_metric_families(server.metrics)
    return [sample for family in families for sample in family.samples]


def value(server, name, **labels):
    (found,) = [each for each in samples(server) if (each.name, each.labels) == (name, labels)]
    return found.value


def test_sessions_orders_rejects_and_queues(server):
    assert value(server, "bumpex_logons_refused_total") == 1
    assert value(server, "bumpex_fix_connections") == 1
    assert value(server, "bumpex_session_next_in", session="BROKER1") == 5  # A Logon, three orders.
    assert value(server, "bumpex_session_messages_out_total", session="BROKER1") == 4
    assert value(server, "bumpex_session_logged_on", session="BROKER2") == 0
    assert value(server, "bumpex_orders_accepted_total") == value(server, "bumpex_open_orders") == 2
    assert value(server, "bumpex_rejects_total", reason="invalid_symbol") == 1
    assert value(server, "bumpex_rejects_total", reason="halted") == 0
    assert value(server, "bumpex_queue_depth", queue="to_work") == 0
    assert value(server, "bumpex_feed_packets_total", feed="xdp") >= 2


def test_the_histogram_holds_every_message_of_a_path(server):
    name, path = "bumpex_delay_achieved_seconds", {"path": "to_member"}
    count = value(server, "bumpex_delay_messages_total", **path)
    assert count >= 5  # The refusal, a Logon and three reports. Closing a socket counts too.
    assert value(server, f"{name}_count", **path) == count
    assert value(server, f"{name}_bucket", **path, le="+Inf") == count
    assert value(server, f"{name}_sum", **path) >= count * 0.00035
    assert sum(each["count"] for each in server.distribution["to_member"]["buckets"]) == count


def selectors(query):
    found = []

    def note(node):
        if isinstance(node, promql_parser.VectorSelector):
            found.append(node)

    promql_parser.walk(promql_parser.parse(query.replace("$__rate_interval", "1m")), note)
    return found


def test_each_dashboard_query_names_a_metric_and_labels_that_are_exported(server):
    labels = {each.name: {"instance", *each.labels} for each in samples(server)}
    assert dashboard()["templating"]["list"][0]["query"] == "label_values(bumpex_info, instance)"
    assert "bumpex_info" in labels
    for target in (target for panel in dashboard()["panels"] for target in panel["targets"]):
        (selector,) = selectors(target["expr"])
        if selector.name.startswith("process_") and sys.platform != "linux":
            continue
        legend = re.findall(r"\{\{(\w+)\}\}", target.get("legendFormat", ""))
        assert {*legend, *(m.name for m in selector.matchers.matchers)} <= labels[selector.name]


def test_the_docs_list_every_metric(server):
    page = (ROOT / "docs/reference/deployment.md").read_text()
    names = {re.sub("_(bucket|sum|count)$", "", each.name) for each in samples(server)}
    assert [name for name in names if name.startswith("bumpex") and f"`{name}`" not in page] == []


@promtool
def test_promtool_accepts_the_config_and_the_metrics(server):
    config = DEPLOY / "prometheus/prometheus.yml"
    subprocess.run(["promtool", "check", "config", config], check=True)
    lint = subprocess.run(
        ["promtool", "check", "metrics"], input=server.metrics, text=True, capture_output=True
    )
    # That name is older than the histogram, and dashboards may rely on it.
    assert [x for x in lint.stderr.splitlines() if not x.startswith("bumpex_delay_seconds ")] == []


def test_a_page_elsewhere_cannot_halt_a_symbol(server):
    for headers in ({"Origin": "https://elsewhere.example"}, {"Host": "elsewhere.example"}):
        assert server.api.post("/api/symbols/WXYZ/halt", headers=headers).status_code == 403
    assert server.get("/api/symbols/WXYZ")["halt"] is None
