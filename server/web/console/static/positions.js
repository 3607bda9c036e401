// The table of each session's position in each symbol.

import { h } from "./dom.js";
import { count } from "./format.js";
import { empty, table } from "./widgets.js";

/** With a `session`, only that one's positions are shown. */
export function positionTable({ positions, more, is_complete: isComplete }, session) {
  const rows = positions.filter((each) => !session || each.session === session).map(row);
  return [
    !isComplete && h("p.note.warn", "The exchange has forgotten its oldest closed orders, so their fills are not counted. Raise fix.recent_orders."),
    table(["Session", "Symbol", ">Net", ">Bought", ">Sold"], rows, !more && "No session has a fill or an open order"),
    more > 0 && empty(`${count(more)} more, of all sessions, are in /api/positions`),
  ];
}

function row(each) {
  const traded = (qty, price, open) => h("td.num", qty ? `${count(qty)} at ${price}` : "0", open > 0 && h("div.dim", `${count(open)} open`));
  return h("tr",
    h("td.name", each.session),
    h("td", each.symbol),
    h("td.num", { class: each.net > 0 ? "bid" : each.net < 0 ? "ask" : "dim" }, `${each.net > 0 ? "+" : ""}${count(each.net)}`),
    traded(each.bought, each.average_buy, each.open_buy),
    traded(each.sold, each.average_sell, each.open_sell));
}
