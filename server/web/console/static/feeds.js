// The Feeds view: the latest messages of the SIP and of XDP side by side, newest first.

import { h, show } from "./dom.js";
import { count, words } from "./format.js";
import { empty, figure, onPick, panel, pickable, searchBox, table } from "./widgets.js";

const MAX_MESSAGES = 200;
const SIDES = { sip: ["cqs", "cts"], xdp: ["xdp"] };
const TRADES = ["trade", "execution", "non_displayed_trade", "cross"];

export function feeds() {
  const [lists, detail, about] = [{ sip: h("div.scroll"), xdp: h("div.scroll") }, h("div.scroll"), h("span.dim")];
  const symbol = searchBox("Symbol", draw);
  const tradesOnly = h("input", { type: "checkbox", onchange: draw });
  const pause = h("button", { onclick: togglePause }, "Pause");
  let [latest, shown, notes, picked, paused, lastId] = [{ sip: [], xdp: [] }, { sip: [], xdp: [] }, {}, null, false, 0];

  function togglePause() {
    paused = !paused;
    show(pause, paused ? "Resume" : "Pause");
    pause.classList.toggle("primary", paused);
    draw();
  }

  function add(updates) {
    for (const [side, names] of Object.entries(SIDES)) {
      const fresh = names.flatMap((feed) => {
        const { messages, skipped } = updates[feed];
        return messages.map((each, place) => ({ ...each, feed, id: ++lastId, afterGap: skipped && !place }));
      });
      latest[side] = [...fresh.sort((a, b) => a.sent_us - b.sent_us).reverse(), ...latest[side]].slice(0, MAX_MESSAGES);
      notes[side] = names.map((feed) => updates[feed].note).filter(Boolean);
    }
    draw();
  }

  function draw() {
    if (!paused) shown = { ...latest };
    const wanted = symbol.value.trim().toUpperCase();
    const matches = (each) => (!wanted || each.plain.symbol?.toUpperCase() === wanted) && (!tradesOnly.checked || TRADES.includes(each.type));
    for (const [side, list] of Object.entries(lists)) {
      const rows = shown[side].flatMap((each) => [matches(each) && row(each, each.id === picked?.id), each.afterGap && gap(each.feed)]).filter(Boolean);
      show(list, notes[side]?.map((text) => h("p.note.dim", `${text}.`)), table(["Sent", "Feed", ">Seq", "Type", "Symbol", "Message"], rows, "No recent message matches"));
    }
    show(about, picked && `${picked.feed.toUpperCase()} message ${count(picked.seq)}, as on the wire`);
    const fields = picked && Object.entries(picked.fields).map(([name, value]) => figure(name, value || null));
    show(detail, picked ? h("div.figures", fields) : empty("Pick a message to see its fields"));
  }

  for (const [side, list] of Object.entries(lists)) {
    onPick(list, (id) => {
      picked = shown[side].find((each) => String(each.id) === id);
      draw();
    });
  }
  return {
    root: h("div.feeds",
      panel("sip", "SIP", [symbol, h("label.check", tradesOnly, "Trades only"), pause], lists.sip),
      panel("xdp", "XDP", h("span.dim", "Integrated feed"), lists.xdp),
      panel("tags", "Fields", about, detail),
      h("p.dim", "Times are those in the packets' headers, on the market clock. Packets are shown as published, before the delay and any injected fault.")),
    keys: [["/", "symbol"], ["P", "pause"], ["↑ ↓", "message"]],
    topics: () => ["feeds"],
    press: (key) => key === "p" && (togglePause(), true),
    on: {
      // Each new stream starts with the latest messages again.
      hello: () => (latest = { sip: [], xdp: [] }),
      feeds: add,
    },
  };
}

const gap = (feed) => h("tr.note", h("td", { colspan: 6 }, `Earlier ${feed.toUpperCase()} messages are left out here. bumpex feed prints them all.`));

function row({ id, time, feed, seq, type, plain }, chosen) {
  const summary = summarize(plain);
  return h("tr", pickable(id, chosen),
    h("td.dim", time),
    h("td.dim", feed.toUpperCase()),
    h("td.num.dim", count(seq)),
    h("td", { class: TRADES.includes(type) && "good" }, words(type)),
    h("td.name", plain.symbol),
    h("td.rest", { title: summary }, summary));
}

/** Puts a quote, or the shares and their price, before the other values. */
function summarize({ symbol, venue, side, qty, price, bid, ask, bid_size: bidSize, ask_size: askSize, nbb, nbo, ...rest }) {
  const level = (at, size) => (at ? `${at} (${count(size)})` : "–");
  const quote = bid !== undefined && `${level(bid, bidSize)} × ${level(ask, askSize)}${nbb || nbo ? `, NBBO ${nbb ?? "–"} × ${nbo ?? "–"}` : ""}`;
  const lead = [venue, side, quote, count(qty), price && `at ${price}`].filter(Boolean).join(" ");
  const others = Object.entries(rest).filter(([name, value]) => value && value !== "off" && String(value) && !name.startsWith("nb"));
  return [lead, ...others.map(([name, value]) => `${name.replaceAll("_", " ")} ${value === true ? "" : value}`.trim())].filter(Boolean).join(", ");
}
