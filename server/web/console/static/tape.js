// One symbol's latest trades.

import { h } from "./dom.js";
import { count, marketTime } from "./format.js";
import { table, tag } from "./widgets.js";

const MAX_TRADES = 1000;
const MAX_LISTED = 50;

export class Tape {
  trades = [];

  add({ trades, fresh }) {
    if (fresh) this.trades = [];
    for (const [time, kind, venue, price, qty, id] of trades) {
      const change = { bust: { busted: true }, correction: { corrected: true, price, qty } }[kind];
      if (change) Object.assign(this.trades.find((each) => each.id === id) ?? {}, change);
      else this.trades.push({ time, kind, venue, price, qty, id });
    }
    this.trades = this.trades.slice(-MAX_TRADES);
  }

  table() {
    const latest = this.trades.slice(-MAX_LISTED - 1).reverse();
    const rows = latest.slice(0, MAX_LISTED).map((trade, place) => {
      const move = trade.price - latest[place + 1]?.price;
      const remark = trade.busted ? tag("Bust", "bad") : trade.corrected ? tag("Corrected", "warn")
        : trade.kind === "auction" ? tag("Auction", "info") : trade.venue;
      return h("tr", { title: trade.id && `TradeID ${trade.id}` },
        h("td.dim", marketTime(trade.time)),
        h("td.num", { class: trade.busted ? "busted" : move > 0 ? "bid" : move < 0 ? "ask" : "" }, trade.price),
        h("td.num", count(trade.qty)),
        h("td", { class: trade.kind === "away" ? "dim" : "accent" }, remark));
    });
    return table(["Time", ">Price", ">Size", "Venue"], rows, "No trades yet");
  }
}
