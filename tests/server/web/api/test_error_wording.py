"""Every route and every scenario step explains a bad value in a sentence that names the field."""

import re

from pydantic import ValidationError

from bumpex.config.validation_errors import describe_errors
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.loader import STEP_MODELS

BAD_VALUES = [-1, 1.5, "x y", "", [[]], {"a": []}, "9" * 5_000]
INTERNALS = re.compile(r"function|0x[0-9a-f]{6}|pattern|\[key\]|literal\[|[Uu]nable to|<class")


def is_sentence(field, error):
    return re.fullmatch(r"[\w.\[\]]+", field) and not INTERNALS.search(error) and len(error) < 900


def test_a_count_of_zero_is_explained(server):
    answer = server.api.post("/api/feeds/xdp/drop", json={"count": 0})
    error = "count: should be greater than or equal to 1, or 'all', not '0'"
    assert (answer.status_code, answer.json()) == (422, {"field": "count", "error": error})


def test_an_unknown_query_parameter_is_refused_and_nothing_is_done(server):
    for method, url, field, hint in [
        ("GET", "/api/messages?sesion=BROKER1", "sesion", "did you mean 'session'?"),
        ("GET", "/api/orders/explain?ID=A", "ID", "did you mean 'id'?"),
        ("GET", "/api/symbols?symbol=ABCD", "symbol", "it takes none"),
        ("POST", "/api/reset?empty=true", "empty", "send the values as a JSON body"),
    ]:
        before = server.get("/api/actions")["cursor"]
        answer = server.api.request(method, url)
        assert (answer.status_code, answer.json()["field"]) == (422, field)
        assert answer.json()["error"].endswith(hint)
        assert server.get("/api/actions")["cursor"] == before
    for url in ("/api/messages?session=BROKER1&_=17", "/?from=wiki"):
        assert server.api.get(url).status_code == 200


def test_every_query_parameter_and_body_is_explained(server):
    answers = []
    for path, methods in server.get("/openapi.json")["paths"].items():
        url = path.format(symbol="ABCD", session="BROKER1", feed="xdp", file="b1")
        for method, route in methods.items():
            if "requestBody" in route:
                answers += [server.api.post(url, json=body) for body in ([], {"no_such_key": 1})]
            if "stream" not in path:
                names = [p["name"] for p in route.get("parameters", ()) if p["in"] == "query"]
                answers += [server.api.request(method, url, params={n: "x y"}) for n in names]
    errors = [each.json() for each in answers if each.status_code != 200]
    assert len(errors) > 80 and max(each.status_code for each in answers) < 500
    assert [each for each in errors if not is_sentence(**each)] == []


def test_every_field_of_an_action_a_step_or_a_heading_is_explained():
    problems = []
    for model in {*STEP_MODELS.values(), ScenarioHeading}:
        for data in ({name: value} for name in model.model_fields for value in BAD_VALUES):
            try:
                model.model_validate(data)
            except ValidationError as error:
                problems += [each for each in describe_errors(error.errors()) if each.path]
    assert len(problems) > 1_000
    assert [each for each in problems if not is_sentence(each.field, each.message)] == []
