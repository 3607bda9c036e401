// The order ticket, and the reports that its FIX session gets.

import { post } from "./api.js";
import { h, show } from "./dom.js";
import { count, words } from "./format.js";
import { attempt, empty, field, options, panel, tag, textInput as input } from "./widgets.js";

const UNPRICED = ["market", "moo", "moc"];
const SIDES = { 1: "Buy", 2: "Sell", 5: "Short", 6: "Short exempt", 8: "Cross" };
const EXEC_TYPES = {
  0: ["Accepted", "info"], 3: ["Expired"], 4: ["Cancelled"], 6: ["Pending cancel", "warn"],
  5: ["Replaced", "info"], E: ["Pending replace", "warn"], 8: ["Rejected", "bad"], D: ["Restated"], F: ["Fill", "good"], G: ["Correction", "warn"], H: ["Bust", "bad"],
};
const OTHER_TYPES = { 3: ["Session reject", "bad"], 5: ["Logout", "warn"], 9: ["Request rejected", "bad"], j: ["Rejected", "bad"] };

export function ticket(app) {
  const side = (value) => h(`label.${value}`, input("side", { type: "radio", value, checked: value === "buy" }), h("span", words(value)));
  const [who, send, outcome, reports] = [h("span.dim"), h("button.send.wide"), h("output.outcome"), h("div.scroll.reports")];
  const keep = h("button.wide", { type: "button", hidden: true, onclick: endReplace }, "Keep the order as it is");
  const form = h("form.fields", { onsubmit: submit, oninput: describe },
    h("div.sides.wide", { role: "radiogroup", "aria-label": "Side" }, ["buy", "sell", "short"].map(side)),
    field("Quantity", input("qty", { value: 100, inputmode: "numeric", required: true })),
    field("Limit price", input("price", { inputmode: "decimal", required: true })),
    field("Type", h("select", { name: "type" })),
    field("Time in force", h("select", { name: "tif" }, options([["", "Day"], ["ioc", "IOC"], ["routable_ioc", "Routable IOC"]]))),
    h("details.wide", h("summary", "More"), h("div.fields",
      field("Display size", input("display", { inputmode: "numeric" })),
      field("ClOrdID", input("id", { placeholder: "automatic", maxlength: 64 })),
      field("Other tags", input("tags", { placeholder: "110=200|7928=N" }), true))),
    send, keep, outcome);
  const controls = form.elements;
  let [symbol, typed, latestReports, replacing] = ["", false, [], null];
  controls.price.addEventListener("input", () => (typed = true));

  function describe() {
    controls.price.disabled = replacing ? !replacing[44] : UNPRICED.includes(controls.type.value);
    const price = controls.price.disabled ? "market" : controls.price.value;
    send.dataset.side = controls.side.value;
    const [verb, name] = replacing ? ["Replace with", replacing[55]] : [words(controls.side.value), symbol];
    show(send, `${verb} ${controls.qty.value} ${name}${price && ` at ${price}`}`);
  }

  /** Takes the tags of an order's latest report, or null. A replace keeps the order's side, type and time in force. */
  function setReplacing(tags) {
    replacing = tags;
    for (const each of [...controls.side, controls.type, controls.tif]) each.disabled = Boolean(tags);
    for (const each of [controls.type, controls.tif]) each.parentElement.hidden = Boolean(tags);
    keep.hidden = !tags;
    show(who, tags ? `Replacing ${tags[11]}` : `FIX 4.4 as ${app.hello.own_session}`);
    describe();
  }

  function beginReplace(tags) {
    controls.side.value = { 1: "buy", 2: "sell" }[tags[54]] ?? "short";
    [controls.qty.value, controls.price.value, controls.display.value] = [tags[38], tags[44] ?? "", tags[111] ?? ""];
    setReplacing(tags);
    controls.qty.focus();
    controls.qty.select();
  }

  function endReplace() {
    if (!replacing) return;
    [controls.display.value, typed] = ["", false];
    setReplacing(null);
  }

  function submit(event) {
    event.preventDefault();
    const given = [...new FormData(form)].map(([name, value]) => [name, value.trim()]);
    const order = Object.fromEntries(given.filter(([, value]) => value));
    attempt(outcome, async () => {
      const tags = readTags(order.tags ?? "");
      if (replacing) await post("/api/console/replace", { ...order, tags, id: replacing[11], new_id: order.id });
      else await post("/api/console/order", { ...order, symbol, tags });
      controls.id.value = "";
      endReplace();
    }, form);
  }

  reports.addEventListener("click", ({ target }) => {
    if (target.dataset.replace) beginReplace(latestReports.find((each) => each.open && each.tags[11] === target.dataset.replace).tags);
    if (target.dataset.cancel) attempt(outcome, async () => void (await post("/api/console/cancel", { id: target.dataset.cancel })));
  });

  function setPrice(price, byUser = true) {
    [controls.price.value, typed] = [price, byUser];
    describe();
  }

  return {
    root: h("div.ticket", panel("entry", "Order ticket", who, form), panel("answers", "Reports", null, reports)),
    setPrice, endReplace,
    greet(hello) {
      if (!replacing) show(who, `FIX 4.4 as ${hello.own_session}`);
      if (controls.type.length) return;
      controls.type.append(...options(hello.order_types.filter((each) => each !== "cross").map((each) => [each, words(each)])));
      controls.type.value = "limit";
    },
    /** The price follows the PBB until the user types one, or hovers or focuses the ticket. A new symbol resets it. */
    follow(state) {
      if (replacing) return void (symbol = state.symbol);
      if (state.symbol === symbol && (typed || form.matches(":hover, :focus-within"))) return;
      symbol = state.symbol;
      setPrice(state.pbb ?? state.last_sale ?? state.previous_close, false);
    },
    begin(name) {
      endReplace();
      controls.side.value = name;
      describe();
      controls.qty.focus();
      controls.qty.select();
    },
    showReports(view) {
      latestReports = view;
      const latest = (report) => view.find((each) => each.tags[11] === report.tags[11]) === report;
      show(reports, view.length ? view.map((each) => card(each, each.open && latest(each))) : empty("Orders from this ticket go through FIX and the delay, like any client's. Their reports show here."));
    },
  };
}

function readTags(text) {
  const pairs = text.split("|").filter((each) => each.trim()).map((each) => each.match(/^\s*(\d+)=(.+)$/));
  if (pairs.includes(null)) throw Object.assign(new Error("Write tags as 110=200|7928=N"), { field: "tags" });
  return Object.fromEntries(pairs.map((each) => each.slice(1)));
}

function card({ tags, round_trip_us: trip }, cancellable) {
  const [name, tone] = (tags[35] === "8" ? EXEC_TYPES[tags[150]] : OTHER_TYPES[tags[35]]) ?? [`35=${tags[35]}`];
  const [qty, price] = tags[31] ? [tags[32], tags[31]] : [tags[38], tags[44]];
  const terms = [SIDES[tags[54]], qty, tags[55], price && `at ${price}`].filter(Boolean).join(" ");
  const order = tags[150] === "5" ? tags[11] : (tags[41] ?? tags[11]);
  return h("div.report",
    h("div", tag(name, tone), h("span.grow", terms)),
    h("div.dim",
      order && h("a.grow", { href: `#orders/${encodeURIComponent(order)}`, title: "Explain this order" }, order),
      trip !== null && h("span", { title: "From the request to this answer" }, `${count(Math.round(trip))} µs`),
      cancellable && h("span.buttons", h("button.small", { "data-replace": tags[11] }, "Replace"), h("button.small", { "data-cancel": tags[11] }, "Cancel"))),
    tags[58] && h("p.dim", tags[58]));
}
