// One order's life, step by step.

import { h } from "./dom.js";
import { count, sideTone, words } from "./format.js";
import { figure, table, tag } from "./widgets.js";

const STATUS_TONES = { new: "info", partly_filled: "good", filled: "good", rejected: "bad", pending_cancel: "warn", pending_replace: "warn" };
const STEP_TONES = {
  accepted: "info", ranked: "info", replaced: "info", refilled: "info", filled: "good", rejected: "bad", refused: "bad", busted: "bad",
  repriced: "warn", routed: "warn", returned: "warn", waiting: "warn", pending: "warn", passed: "warn", cancelled: "ask", reduced: "ask",
};

export const statusTag = (status) => tag(words(status), STATUS_TONES[status]);

export function timeline(story, ownSession) {
  const terms = ` ${count(story.qty)} ${story.symbol}${story.price ? ` at ${story.price}` : ""}`;
  const cancel = story.session === ownSession ? "Cancel" : "Cancel as operator";
  return h("article.timeline",
    h("div.title",
      h("h3", h("span", { class: sideTone(story.side) }, words(story.side)), terms),
      statusTag(story.status),
      h("span.grow"),
      story.open && h("button.small", { "data-cancel": story.key }, cancel)),
    h("div.figures",
      figure("Session", story.session),
      figure("ClOrdID", story.cl_ord_ids.join(" → ") || story.cl_ord_id),
      figure("OrderID", story.order_ids.join(" → ") || null),
      figure("Type", story.order_type),
      figure("Filled", story.filled ? `${count(story.filled)} at ${story.average_price}` : "0"),
      figure("Leaves", count(story.leaves))),
    story.note && h("p.note.warn", story.note),
    table(["Market time", ">+µs", "Step", "What happened", ">PBBO"], story.steps.map(step)));
}

function step({ time, elapsed_us: elapsed, kind, text, pbbo }) {
  return h("tr", { class: !STEP_TONES[kind] && "passage" },
    h("td.dim", time),
    h("td.num", elapsed === null ? "" : count(Math.round(elapsed))),
    h("td.step", h("i", { class: STEP_TONES[kind] }), words(kind)),
    h("td.prose", text),
    h("td.num.dim", pbbo && `${pbbo.bid ?? "–"} × ${pbbo.ask ?? "–"}`));
}
