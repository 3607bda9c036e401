// The depth ladder, and each venue's protected quote.

import { h } from "./dom.js";
import { count, plural } from "./format.js";
import { pickable, table, tag } from "./widgets.js";

const unshown = (level) => level.hidden + level.working;

/** Each side scrolls separately, so that the PBBO stays in one place on the screen. */
export function ladder({ bids, asks, quotes, state, waiting }) {
  const most = Math.max(1, ...[...bids.levels, ...asks.levels].map((each) => each.displayed + unshown(each)));
  const note = (text) => h("tr.note", h("td", { colspan: 4 }, text));
  const rows = (book, side, best) => [
    ...withAway(book, quotes.slice(1), side).map((level) => row(level, side, most)),
    !book.levels.length && note(`No ${side === "bid" ? "bid" : "offer"} rests here`),
    book.tracking > 0 && note(`${plural(book.tracking, "Tracking order")} at the ${best}`),
    book.deeper && note("Deeper levels are left out"),
  ];
  return [
    table([">Price", ">Displayed", ">Undispl.", ">Away"], []),
    h("div.scroll.asks", h("table", h("tbody", rows(asks, "ask", "PBO").reverse()))),
    h("div.inside", inside(state)),
    h("div.scroll.bids", h("table", h("tbody", rows(bids, "bid", "PBB")))),
    waiting > 0 && h("p.waiting", `${plural(waiting, "order")} held for an auction or session`),
  ];
}

/** Adds the away quotes to the book's levels, so that the PBBO can be read off the ladder. */
function withAway(book, quotes, side) {
  const levels = new Map(book.levels.map((each) => [each.price, { ...each, away: [] }]));
  const sign = side === "bid" ? -1 : 1;
  for (const quote of quotes) {
    const price = quote[side];
    if (price === null || (book.deeper && sign * price > sign * book.levels.at(-1).price)) continue;
    if (!levels.has(price)) levels.set(price, { price, displayed: 0, hidden: 0, working: 0, away: [] });
    levels.get(price).away.push({ venue: quote.venue, size: quote[`${side}_size`] });
  }
  return [...levels.values()].sort((a, b) => sign * (a.price - b.price));
}

function row(level, side, most) {
  const bar = (name, qty) => h(`i.${name}`, { style: `width:${(100 * qty) / most}%` });
  const about = [
    level.hidden && `${count(level.hidden)} displayed nowhere`,
    level.working && `${count(level.working)} working here and displayed at another price`,
    level.more && "and more that was not counted",
  ];
  const away = level.away.reduce((sum, each) => sum + each.size, 0);
  return h("tr", pickable(level.price),
    h("td.num.price", { class: side }, h("span.bars", bar("shown", level.displayed), bar("unshown", unshown(level))), h("span", level.price)),
    h("td.num", level.displayed ? count(level.displayed) : ""),
    h("td.num.undisplayed", { title: about.filter(Boolean).join(", ") }, unshown(level) ? count(unshown(level)) : "", level.more && "+", level.working > 0 && "*"),
    h("td.num.dim", { title: level.away.map((each) => `${each.venue} ${count(each.size)}`).join(", ") }, away ? count(away) : ""));
}

function inside({ pbb, pbo, halt }) {
  if (halt) return tag("Halted", "bad");
  const spread = pbb && pbo ? pbo - pbb : null;
  const width = spread > 0 ? `spread ${spread.toFixed(4).replace(/0{1,2}$/, "")}` : spread === 0 ? "locked" : "crossed";
  return ["PBBO ", h("b.bid", pbb ?? "–"), " × ", h("b.ask", pbo ?? "–"), spread !== null && ` · ${width}`];
}

export function venueQuotes({ quotes, state }, own) {
  const cells = (quote, side, best) => [
    h("td.num", { class: quote[side] !== null && quote[side] === best && `${side} best` }, quote[side] ?? "–"),
    h("td.num.dim", quote[side] === null ? "" : count(quote[`${side}_size`])),
  ];
  const rows = quotes.map((quote) =>
    h("tr", h("td", { class: quote.venue === own && "name accent" }, quote.venue), cells(quote, "bid", state.pbb).reverse(), cells(quote, "ask", state.pbo)));
  return table(["Venue", ">Size", ">Bid", ">Ask", ">Size"], rows);
}
