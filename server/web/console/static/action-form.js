// A panel of related actions. Its forms are made from the exchange's own description of them.

import { post } from "./api.js";
import { h } from "./dom.js";
import { words } from "./format.js";
import { attempt, field, options, panel } from "./widgets.js";

const TITLES = { away: "Set a quote", away_trade: "Report a trade", away_venue: "Answers to routes", traders: "Start or change", bust: "Bust a trade", correct: "Correct a trade", bands: "Price bands", opening: "Option opening" };
const LABELS = { cl_ord_id: "ClOrdID", order_id: "OrderID", exec_id: "ExecID", trade_id: "TradeID", msg_type: "MsgType", late_us: "Late by, µs" };
const FEEDS = ["xdp", "cqs", "cts", "itch", "bbo", "trades", "xdp_retransmission", "xdp_refresh", "xdp_summary"];
const LISTED_FIRST = ["halt", "drop_line"];

export function actionPanel(app, title, given) {
  const actions = given.toSorted((a, b) => LISTED_FIRST.includes(b.step) - LISTED_FIRST.includes(a.step));
  const nameOf = (action) => TITLES[action.step] ?? words(action.step);
  const choice = h("select", { "aria-label": `${title}: action`, onchange: build }, options(actions.map((each) => [each.step, nameOf(each)])));
  const form = h("form.fields", { onsubmit: submit });
  const outcome = h("output.outcome");
  const action = () => actions[choice.selectedIndex];

  /** Builds the chosen action's form, keeping the symbol, session, venue and feed of the previous one. */
  function build() {
    const before = new FormData(form);
    const { about, inputs } = action();
    outcome.textContent = "";
    form.replaceChildren(
      h("p.wide.dim", { hidden: !about }, about),
      ...inputs.map((each) => field(LABELS[each.name] ?? words(each.name), [control(each, app.hello), each.hint && h("small", each.hint)])),
      h("div.wide.actions", h("button.primary", "Apply"), outcome));
    for (const name of ["symbol", "session", "venue", "feed"]) {
      if (before.get(name) && form.elements[name]) form.elements[name].value = before.get(name);
    }
  }

  function submit(event) {
    event.preventDefault();
    const { path, inputs } = action();
    const [values, body] = [new FormData(form), {}];
    for (const { name, kind } of inputs) {
      const text = values.get(name).trim();
      const upper = /^(symbol|venue)s?$/.test(name) ? text.toUpperCase() : text;
      if (text) body[name] = kind === "list" ? upper.split(/[\s,]+/) : kind === "switch" ? text === "yes" : upper;
    }
    const route = path.replace(/\{(\w+)\}/g, (_, name) => {
      const value = encodeURIComponent(body[name]);
      delete body[name];
      return value;
    });
    attempt(outcome, async () => (await post(route, body)) && `Done: POST ${route}`, form);
  }

  build();
  return panel("action", title, choice, form);
}

function control({ name, kind, required, default: defaultValue, choices }, hello) {
  const common = { name, required };
  const select = (values, chosen) => {
    const element = h("select", common, options(required || chosen ? values : [["", "–"], ...values]));
    if (chosen) element.value = chosen;
    return element;
  };
  if (name === "session") return select(hello.sessions);
  if (name === "feed") return select(FEEDS, defaultValue);
  if (kind === "switch") return select([["yes", "Yes"], ["no", "No"]], defaultValue === null ? null : defaultValue ? "yes" : "no");
  if (kind === "choice") return select(choices.map((each) => [each, words(each)]), defaultValue);
  if (name === "venue") return select(hello.venues, hello.venues.find((each) => each === "ARCX"));
  const placeholder = defaultValue ?? (/delay|duration|wait/.test(name) ? "250ms" : null);
  return h("input", common, { placeholder, value: name === "symbol" ? hello.symbol : null, autocomplete: "off", spellcheck: "false" });
}
