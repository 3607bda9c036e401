// The Market view: one symbol's state, book, trades and auction, beside the order ticket.

import { drawAuction } from "./auction-chart.js";
import { chart } from "./chart.js";
import { h, show } from "./dom.js";
import { change, count, words } from "./format.js";
import { ladder, venueQuotes } from "./ladder.js";
import { drawPrices } from "./price-chart.js";
import { Tape } from "./tape.js";
import { ticket } from "./ticket.js";
import { figure, onPick, panel, pickable, searchBox, table, tag } from "./widgets.js";

export function market(app) {
  const [symbols, book, quotes, trades] = [h("div.scroll"), h("div.ladder"), h("div.scroll"), h("div.scroll")];
  const [strip, auctionFigures, modes] = [h("div.strip"), h("div.figures"), h("div.switch")];
  const find = searchBox("Find a symbol", app.watch);
  const [tape, entry] = [new Tape(), ticket(app)];
  let [symbol, listed, listedCount, depth, auction, chosenMode] = ["", [], 0, null, undefined, null];

  const mode = () => chosenMode ?? (depth?.awaits_auction ? "auction" : "price");
  const plot = chart((box) => (mode() === "price" ? drawPrices(box, tape.trades, depth?.state) : drawAuction(box, auction)));
  const root = h("div.market",
    panel("symbols", "Symbols", null, find, symbols),
    strip,
    panel("book", "Depth", h("span.legend", h("i.shown"), "Displayed", h("i.unshown"), "Undisplayed"), book),
    panel("plot", "Chart", modes, auctionFigures, plot.root),
    panel("quotes", "Protected quotes", null, quotes),
    panel("trades", "Trades", null, trades),
    entry.root);

  const choose = (name) => (location.hash = `market/${name}`);
  onPick(symbols, choose);
  onPick(book, entry.setPrice, false);
  onPick(modes, setMode);
  find.addEventListener("keydown", (event) => event.key === "Enter" && listed.length && choose(listed[0].symbol));

  function setMode(name) {
    chosenMode = name;
    drawChart();
    app.watch();
  }

  function drawChart() {
    show(modes, ["price", "auction"].map((name) => h("button", pickable(name, name === mode()), words(name))));
    show(auctionFigures, mode() === "auction" && auction && indication(auction));
    plot.draw();
  }

  function drawSymbols() {
    const rows = listed.map((each) => {
      const move = change(each);
      return h("tr", pickable(each.symbol, each.symbol === symbol),
        h("td.name", each.symbol),
        h("td.num", { class: !each.last_sale && "dim" }, each.last_sale ?? each.previous_close),
        h("td.num", { class: move.tone }, each.halt ? tag("Halt", "bad") : move.text));
    });
    const more = !find.value && listedCount - listed.length;
    show(symbols, table(["Symbol", ">Last", ">Chg"], rows, "No symbol matches"), more > 0 && h("p.empty", `${count(more)} more: search for them`));
  }

  function drawDepth(view) {
    const before = mode();
    depth = view;
    show(strip, summary(depth.state));
    show(book, ladder(depth));
    show(quotes, venueQuotes(depth, app.hello.venue));
    entry.follow(depth.state);
    drawChart();
    if (mode() !== before) app.watch();
  }

  function step(by) {
    const next = listed[listed.findIndex((each) => each.symbol === symbol) + by];
    if (next) choose(next.symbol);
  }

  const presses = {
    b: () => entry.begin("buy"),
    s: () => entry.begin("sell"),
    j: () => step(1),
    k: () => step(-1),
    a: () => setMode(mode() === "price" ? "auction" : "price"),
  };
  return {
    root,
    keys: [["/", "find"], ["J K", "symbol"], ["B", "buy"], ["S", "sell"], ["A", "auction or price"]],
    topics: () => ["depth", "trades", "symbols", "reports", ...(mode() === "auction" ? ["auction"] : [])],
    query: () => ({ symbol, find: find.value.trim() }),
    forget: entry.endReplace,
    press: (key) => presses[key]?.() ?? key in presses,
    enter(name) {
      if (name && name !== symbol) [symbol, auction] = [name, undefined];
    },
    on: {
      hello(hello) {
        if (symbol && symbol.toUpperCase() !== hello.symbol) app.announce(`${symbol} is not traded here`);
        symbol = hello.symbol;
        entry.greet(hello);
      },
      status(view) {
        if (view.symbols === listedCount) return;
        listedCount = view.symbols;
        if (listed.length) drawSymbols();
      },
      depth: drawDepth,
      reports: entry.showReports,
      symbols(view) {
        listed = view;
        drawSymbols();
      },
      trades(view) {
        tape.add(view);
        show(trades, tape.table());
        drawChart();
      },
      auction(view) {
        auction = view;
        drawChart();
      },
    },
  };
}

function summary(state) {
  const move = change(state);
  const flags = [
    state.halt ? tag(`Halted: ${words(state.halt)}`, "bad") : null,
    state.limit_state && tag("Limit state", "warn"),
    state.short_sale_test !== "off" && tag("Short sale test", "warn"),
    state.pilot_group > 0 && tag(`Tick pilot G${state.pilot_group}`, "info"),
  ];
  return [
    h("h1", state.symbol),
    h("span.last", state.last_sale ?? "No sale", h("small", { class: move.tone }, move.text)),
    h("span.flags", flags),
    figure("PBB", state.pbb, "bid"),
    figure("PBO", state.pbo, "ask"),
    figure("LULD bands", state.lower_band && `${state.lower_band} – ${state.upper_band}`),
    figure("Prev. close", state.previous_close),
    figure("Listed on", state.listing_market),
  ];
}

function indication({ state, source, due }) {
  const label = { engine: "Indicative", feed: "Indicative, as published", estimate: "Estimate" }[source];
  return [
    figure(`${words(state.auction ?? "no")} auction`, state.frozen ? `${due ?? ""} frozen` : (due ?? "No set time")),
    figure(label, state.price, "accent"),
    figure("Paired", count(state.paired)),
    figure("Imbalance", state.side ? `${count(state.imbalance)} ${state.side}` : "0", state.side && (state.side === "buy" ? "bid" : "ask")),
    figure("Reference", state.reference),
    figure("Collars", (state.lower_collar || state.upper_collar) && `${state.lower_collar ?? ""} – ${state.upper_collar ?? ""}`),
  ];
}
