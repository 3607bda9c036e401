"""The deployment files, read as their tools would read them."""

import json
import re

import yaml

from tests.support.paths import DEPLOY, ROOT


def compose():
    """Returns docker-compose.yml with each variable at its default."""
    text = json.dumps(yaml.safe_load((ROOT / "docker-compose.yml").read_text()))
    return json.loads(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", text))


def image_environment():
    return dict(re.findall(r"(?<!ARG )(BUMPEX_\w+)=(\S+)", (ROOT / "Dockerfile").read_text()))


def dashboard():
    return json.loads((DEPLOY / "grafana/dashboards/bumpex.json").read_text())
