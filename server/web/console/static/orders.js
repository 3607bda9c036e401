// The Orders view: members' orders and positions, and the audit trail of the order that is picked.

import { download, get, withQuery } from "./api.js";
import { h, show } from "./dom.js";
import { count, sideTone, words } from "./format.js";
import { actionsFor, openOrderAction } from "./order-actions.js";
import { positionTable } from "./positions.js";
import { statusTag, timeline } from "./timeline.js";
import { attempt, empty, onPick, onRowButton, options, panel, pickable, rowButton, searchBox, table } from "./widgets.js";

const MAX_LISTED = 50;
const POLLS_AFTER_CLOSING = 2;
const HEADINGS = ["Time", "ClOrdID", "Session", "Side", ">Qty", "Symbol", ">Price", ">Filled", ">Avg price", "Status", "Actions"];

export function orders(app) {
  const [list, trailPane, positions, outcome] = [h("div.scroll"), h("div.scroll"), h("div.scroll"), h("output.outcome")];
  const search = searchBox("ClOrdID or OrderID", refresh);
  const session = h("select", { "aria-label": "Session", onchange: () => (drawPositions(), refresh()) });
  const status = h("select", { "aria-label": "Status", onchange: refresh }, options([["", "Any status"], ["open", "Open"], ["closed", "Closed"]]));
  const save = h("button", { title: "Download every order of the chosen session, for a spreadsheet or bumpex reconcile", onclick: saveCsv }, "Export CSV");
  let [selection, trails, pollsLeft, latestRefresh] = [null, [], 0, 0];
  let [listed, times, latestPositions] = [[], {}, null];

  function saveCsv() {
    attempt(outcome, () => download(withQuery("/api/orders/export.csv", { session: session.value }), "orders.csv"));
  }

  function drawPositions() {
    show(positions, latestPositions && positionTable(latestPositions, session.value));
  }

  /** An order's time never changes, so only those of new rows are asked for. */
  async function loadTimes(keys) {
    const missing = keys.filter((key) => !(key in times));
    const found = missing.length ? await get("/api/orders/times", { key: missing }) : {};
    return Object.fromEntries(keys.map((key) => [key, times[key] ?? found[key] ?? ""]));
  }

  function act(action, order) {
    openOrderAction(action, order, app, async () => {
      if (selection) await loadTrails();
      await refresh();
    });
  }

  function select(query) {
    [selection, pollsLeft] = [query, POLLS_AFTER_CLOSING];
    if (!query) show(trailPane, empty("Pick an order, or type its ClOrdID or OrderID and press Enter, to see what happened to it and why."));
    if (!query) trails = [];
    else if (app.online) loadTrails().then(refresh);
  }

  async function loadTrails() {
    const query = selection;
    try {
      const answer = await get("/api/orders/explain", query);
      if (query !== selection) return;
      trails = answer.orders;
      pollsLeft = trails.some((each) => each.open) ? POLLS_AFTER_CLOSING : pollsLeft - 1;
      show(trailPane, trails.map((each) => timeline(each)), answer.more && empty("Older orders had this id too"));
    } catch (error) {
      if (query !== selection || !error.status) return;
      [trails, pollsLeft] = [[], 0];
      show(trailPane, empty(error.message));
    }
  }

  async function refresh() {
    const thisRefresh = ++latestRefresh;
    const query = { search: search.value.trim(), session: session.value, status: status.value, limit: MAX_LISTED };
    try {
      const answer = await get("/api/orders", query);
      const listedTimes = await loadTimes(answer.orders.map((each) => each.key));
      if (thisRefresh !== latestRefresh) return;
      [listed, times] = [answer.orders, listedTimes];
      const rows = listed.map((each) => row(each, times[each.key], trails.some(({ key }) => key === each.key)));
      show(list, table(HEADINGS, rows, "No member's order matches. Simulated traders' orders are not listed."), answer.more && empty(`The newest ${MAX_LISTED}. Search for older ones.`));
    } catch (error) {
      if (error.status) show(list, empty(error.message));
    }
  }

  onPick(list, (key) => select({ key }));
  onRowButton(list, (action, key) => act(action, listed.find((each) => each.key === key)));
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && search.value.trim()) select({ id: search.value.trim(), session: session.value });
  });
  trailPane.addEventListener("click", ({ target }) => {
    const order = trails.find((each) => each.key === target.dataset.cancel);
    if (order) act("Cancel", order);
  });
  select(null);

  return {
    root: h("div.orders",
      panel("list", "Orders", [outcome, search, session, status, save], list),
      panel("positions", "Positions", null, positions),
      panel("story", "Explanation", null, trailPane)),
    keys: [["/", "search"], ["↑ ↓", "order"]],
    topics: () => ["positions"],
    enter: (id) => id && select({ id: new URLSearchParams(`id=${id}`).get("id") }),
    forget() {
      times = {};
      select(null);
    },
    async poll() {
      if (selection && pollsLeft > 0) await loadTrails();
      await refresh();
    },
    on: {
      hello: (hello) => show(session, options([["", "All sessions"], ...hello.sessions])),
      positions(view) {
        latestPositions = view;
        drawPositions();
      },
    },
  };
}

function row(order, time, chosen) {
  return h("tr", pickable(order.key, chosen),
    h("td.dim", { title: time.replace("T", " ") }, time.slice(11, 23)),
    h("td.clip.name", { title: order.cl_ord_id }, order.cl_ord_id),
    h("td.dim", order.session),
    h("td", { class: sideTone(order.side) }, words(order.side)),
    h("td.num", count(order.qty)),
    h("td.clip", order.symbol),
    h("td.num.clip", order.price ?? "Market"),
    h("td.num", { class: !order.filled && "dim" }, count(order.filled)),
    h("td.num", order.average_price),
    h("td", statusTag(order.status)),
    h("td.buttons", actionsFor(order).map((action) => rowButton(action, order.cl_ord_id))));
}
