// The header, the banner and the footer, which every view shares.

import { Refusal } from "./api.js";
import { h, show } from "./dom.js";
import { count, plural, words } from "./format.js";
import { tag } from "./widgets.js";

const NOTICE_MS = 6000;
const [tabs, venue, clock, link, banner, keys, notice, counts] =
  ["tabs", "venue", "clock", "link", "banner", "keys", "notice", "counts"].map((id) => document.getElementById(id));
let noticeTimer;

export function showTabs(names, current, view) {
  show(tabs, names.map((name) => h("a", { href: `#${name}`, "aria-current": name === current && "page" }, words(name))));
  const hints = [[`1–${names.length}`, "views"], ...(view.keys ?? [])];
  show(keys, hints.map(([key, does]) => h("span", h("kbd", key), does)));
}

export function showVenue(hello) {
  document.title = `Bumpex · ${hello.profile}`;
  const delay = hello.delay_us ? `${count(hello.delay_us)} µs delay` : "no delay";
  show(venue, `${hello.profile} · ${hello.comp_id} on port ${hello.fix_port} · ${delay}`);
}

export function showStatus(status) {
  const speed = status.speed === 1 ? null : tag(status.speed ? `${count(status.speed)}×` : "Paused", "warn");
  const phase = tag(words(status.phase), status.phase === "core" ? "good" : status.phase === "closed" ? "" : "info");
  show(clock, phase, speed, h("span.dim", status.date), h("b", status.time), h("span.dim", "ET"));
  show(counts, `${plural(status.open_orders, "open order")} · ${plural(status.connections, "FIX connection")}`);
}

/** Shows whether the exchange is connected. After an error, the page is marked as out of date. */
export function showLink(error) {
  document.body.classList.toggle("stale", Boolean(error));
  link.className = error ? "bad" : "good";
  show(link, error ? "Offline" : "Live");
  banner.hidden = !error;
  const why = error instanceof Refusal ? `The exchange refused the console: ${error.message}` : "The exchange does not answer";
  if (error) show(banner, `${why}. What you see is out of date. Trying again every second.`);
}

export function announce(text) {
  show(notice, text);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => show(notice), NOTICE_MS);
}
