// One order's audit trail, step by step.

import { h } from "./dom.js";
import { count, sideTone, words } from "./format.js";
import { figure, table, tag } from "./widgets.js";

const STATUS_TONES = { new: "info", partly_filled: "good", filled: "good", rejected: "bad", pending_cancel: "warn", pending_replace: "warn" };
const STEP_TONES = {
  accepted: "info", ranked: "info", replaced: "info", refilled: "info", filled: "good", rejected: "bad", refused: "bad", busted: "bad",
  corrected: "warn", repriced: "warn", routed: "warn", returned: "warn", waiting: "warn", pending: "warn", passed: "warn", cancelled: "ask", reduced: "ask",
};

export const statusTag = (status) => tag(words(status), STATUS_TONES[status]);

export function timeline(trail) {
  const terms = ` ${count(trail.qty)} ${trail.symbol}${trail.price ? ` at ${trail.price}` : ""}`;
  return h("article.timeline",
    h("div.title",
      h("h3", h("span", { class: sideTone(trail.side) }, words(trail.side)), terms),
      statusTag(trail.status),
      h("span.grow"),
      trail.open && h("button.small", { "data-cancel": trail.key }, "Cancel as operator")),
    h("div.figures",
      figure("Session", trail.session),
      figure("ClOrdID", trail.cl_ord_ids.join(" → ") || trail.cl_ord_id),
      figure("OrderID", trail.order_ids.join(" → ") || null),
      figure("Type", trail.order_type),
      figure("Filled", trail.filled ? `${count(trail.filled)} at ${trail.average_price}` : "0"),
      figure("Leaves", count(trail.leaves))),
    trail.note && h("p.note.warn", trail.note),
    table(["Market time", ">+µs", "Step", "What happened", ">PBBO"], trail.steps.map(step)));
}

function step({ time, elapsed_us: elapsed, kind, text, pbbo }) {
  return h("tr", { class: !STEP_TONES[kind] && "passage" },
    h("td.dim", time),
    h("td.num", elapsed === null ? "" : count(Math.round(elapsed))),
    h("td.step", h("i", { class: STEP_TONES[kind] }), words(kind)),
    h("td.prose", text),
    h("td.num.dim", pbbo && `${pbbo.bid ?? "–"} × ${pbbo.ask ?? "–"}`));
}
