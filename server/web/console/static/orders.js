// The Orders view: members' orders, and the audit trail of the one that is picked.

import { get, post } from "./api.js";
import { h, show } from "./dom.js";
import { count, sideTone, words } from "./format.js";
import { statusTag, timeline } from "./timeline.js";
import { attempt, empty, onPick, options, panel, pickable, searchBox, table } from "./widgets.js";

const MAX_LISTED = 50;
const POLLS_AFTER_CLOSING = 2;

export function orders(app) {
  const [list, trailPane, outcome] = [h("div.scroll"), h("div.scroll"), h("output.outcome")];
  const search = searchBox("ClOrdID or OrderID", refresh);
  const session = h("select", { "aria-label": "Session", onchange: refresh });
  const status = h("select", { "aria-label": "Status", onchange: refresh }, options([["", "Any status"], ["open", "Open"], ["closed", "Closed"]]));
  let [selection, trails, pollsLeft, latestRefresh] = [null, [], 0, 0];

  function select(query) {
    [selection, pollsLeft, outcome.textContent] = [query, POLLS_AFTER_CLOSING, ""];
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
      show(trailPane, trails.map((each) => timeline(each, app.hello.own_session)), answer.more && empty("Older orders had this id too"));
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
      if (thisRefresh !== latestRefresh) return;
      const rows = answer.orders.map((each) => row(each, trails.some(({ key }) => key === each.key)));
      const headings = ["ClOrdID", "Session", "Side", ">Qty", "Symbol", ">Price", "Status"];
      show(list, table(headings, rows, "No member's order matches. Simulated traders' orders are not listed."), answer.more && empty(`The newest ${MAX_LISTED}. Search for older ones.`));
    } catch (error) {
      if (error.status) show(list, empty(error.message));
    }
  }

  onPick(list, (key) => select({ key }));
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && search.value.trim()) select({ id: search.value.trim(), session: session.value });
  });
  trailPane.addEventListener("click", ({ target }) => {
    const order = trails.find((each) => each.key === target.dataset.cancel);
    if (!order) return;
    attempt(outcome, async () => {
      if (order.session === app.hello.own_session) await post("/api/console/cancel", { id: order.cl_ord_id });
      else await post("/api/orders/cancel", { order_id: order.order_id });
      await loadTrails();
    });
  });
  select(null);

  return {
    root: h("div.orders", panel("list", "Orders", [search, session, status], list), panel("story", "Explanation", outcome, trailPane)),
    keys: [["/", "search"], ["↑ ↓", "order"]],
    topics: () => [],
    enter: (id) => id && select({ id: new URLSearchParams(`id=${id}`).get("id") }),
    forget: () => select(null),
    async poll() {
      if (selection && pollsLeft > 0) await loadTrails();
      await refresh();
    },
    on: { hello: (hello) => show(session, options([["", "All sessions"], ...hello.sessions])) },
  };
}

function row(order, chosen) {
  return h("tr", pickable(order.key, chosen),
    h("td.clip.name", { title: order.cl_ord_id }, order.cl_ord_id),
    h("td.dim", order.session),
    h("td", { class: sideTone(order.side) }, words(order.side)),
    h("td.num", count(order.qty)),
    h("td.clip", order.symbol),
    h("td.num.clip", order.price ?? "Market"),
    h("td", statusTag(order.status)));
}
