// A refused Logon, with its cause and its remedy.

import { h } from "./dom.js";

// The exchange writes "cause; remedy". The cause may quote a client's text, semicolons and all.
const CAUSE_AND_REMEDY = /^((?:\B'[^']*'|[^;])*?); (.+)$/;

export function refusal({ time, comp_id: name, peer, reason }) {
  const [, cause, remedy] = reason.match(CAUSE_AND_REMEDY) ?? [null, reason];
  return h("div.report",
    h("div", h("b.grow", name || "No CompID"), h("span.dim", `${peer} · ${time.slice(11, 19)} UTC`)),
    h("p", cause),
    remedy && h("p.remedy", h("b.accent", "Remedy: "), remedy));
}
