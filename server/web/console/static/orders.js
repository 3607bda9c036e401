// The Orders view: members' orders, and the story of the one that is picked.

import { get, post } from "./api.js";
import { h, show } from "./dom.js";
import { count, sideTone, words } from "./format.js";
import { statusTag, timeline } from "./timeline.js";
import { attempt, empty, onPick, options, panel, pickable, searchBox, table } from "./widgets.js";

const MOST_LISTED = 50;
const POLLS_AFTER_CLOSING = 2;

export function orders(app) {
  const [list, story, outcome] = [h("div.scroll"), h("div.scroll"), h("output.outcome")];
  const search = searchBox("ClOrdID or OrderID", refresh);
  const session = h("select", { "aria-label": "Session", onchange: refresh });
  const status = h("select", { "aria-label": "Status", onchange: refresh }, options([["", "Any status"], ["open", "Open"], ["closed", "Closed"]]));
  let [wanted, told, pollsLeft, asked] = [null, [], 0, 0];

  function want(query) {
    [wanted, pollsLeft, outcome.textContent] = [query, POLLS_AFTER_CLOSING, ""];
    if (!query) show(story, empty("Pick an order, or type its ClOrdID or OrderID and press Enter, to see what happened to it and why."));
    if (!query) told = [];
    else if (app.online) tell().then(refresh);
  }

  async function tell() {
    const query = wanted;
    try {
      const answer = await get("/api/orders/explain", query);
      if (query !== wanted) return;
      told = answer.orders;
      pollsLeft = told.some((each) => each.open) ? POLLS_AFTER_CLOSING : pollsLeft - 1;
      show(story, told.map((each) => timeline(each, app.hello.own_session)), answer.more && empty("Older orders had this id too"));
    } catch (error) {
      if (query !== wanted || !error.status) return;
      [told, pollsLeft] = [[], 0];
      show(story, empty(error.message));
    }
  }

  async function refresh() {
    const turn = ++asked;
    const query = { search: search.value.trim(), session: session.value, status: status.value, limit: MOST_LISTED };
    try {
      const answer = await get("/api/orders", query);
      if (turn !== asked) return;
      const rows = answer.orders.map((each) => row(each, told.some(({ key }) => key === each.key)));
      const headings = ["ClOrdID", "Session", "Side", ">Qty", "Symbol", ">Price", "Status"];
      show(list, table(headings, rows, "No member's order matches. Simulated traders' orders are not listed."), answer.more && empty(`The newest ${MOST_LISTED}. Search for older ones.`));
    } catch (error) {
      if (error.status) show(list, empty(error.message));
    }
  }

  onPick(list, (key) => want({ key }));
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && search.value.trim()) want({ id: search.value.trim(), session: session.value });
  });
  story.addEventListener("click", ({ target }) => {
    const order = told.find((each) => each.key === target.dataset.cancel);
    if (!order) return;
    attempt(outcome, async () => {
      if (order.session === app.hello.own_session) await post("/api/console/cancel", { id: order.cl_ord_id });
      else await post("/api/orders/cancel", { order_id: order.order_id });
      await tell();
    });
  });
  want(null);

  return {
    root: h("div.orders", panel("list", "Orders", [search, session, status], list), panel("story", "Explanation", outcome, story)),
    keys: [["/", "search"], ["↑ ↓", "order"]],
    topics: () => [],
    enter: (id) => id && want({ id: new URLSearchParams(`id=${id}`).get("id") }),
    forget: () => want(null),
    async poll() {
      if (wanted && pollsLeft > 0) await tell();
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
