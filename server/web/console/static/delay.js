// The Delay view: each path's measured delay against its target, and the SIP's lead.

import { chart, label, line, message, scale } from "./chart.js";
import { h, show, svg } from "./dom.js";
import { count, micros, words } from "./format.js";
import { figure, panel, tag } from "./widgets.js";

const PATHS = {
  from_member: ["From a member", "A FIX message, from the socket to the gateway"],
  to_member: ["To a member", "A report, from being ready to the socket"],
  to_away_market: ["To an Away Market", "A routed order, on its way out"],
  from_away_market: ["From an Away Market", "The answer to a routed order"],
  to_proprietary_feed: ["To the proprietary feed", "A packet, from being ready to the wire"],
  to_sip: ["To the SIP", "An undelayed packet, from being ready to the wire"],
  to_book: ["To the book", "An order, from the router to the book"],
  from_book: ["From the book", "A report, from the book to the router"],
  lead: ["SIP lead", "The same trade, from the SIP to the proprietary feed"],
};
const ON_TARGET_US = 25;
const LAST_BAR_US = 2500;

export function delay() {
  const cards = new Map();
  const grid = h("div.cards");
  const about = "Bars count messages by the µs that they took beyond the target. Paths count from the latest reset, "
    + "with percentiles of the latest 4,096. A message has missed its time if it was over 25 µs late. "
    + "The lead is that of the latest 500 trades here.";

  function update(name, path) {
    if (!cards.has(name)) grid.append(cards.set(name, card(name)).get(name).root);
    cards.get(name).update(path);
  }

  return {
    root: h("div.delay", grid, h("p.dim", about)),
    topics: () => ["delay", "lead"],
    on: {
      delay: (paths) => Object.entries(paths).forEach(([name, path]) => update(name, path)),
      lead: (lead) => update("lead", lead),
    },
  };
}

function card(name) {
  const [title, about] = PATHS[name] ?? [words(name), ""];
  const [verdict, figures, misses] = [h("span"), h("div.figures"), h("p.dim")];
  let latest = null;
  const plot = chart((box) => latest && histogram(box, latest));
  return {
    root: panel(name, title, verdict, h("p.dim", about), figures, misses, plot.root),
    update(path) {
      latest = path;
      show(verdict, path.count > 0 && (name === "lead" ? leadVerdict : delayVerdict)(path));
      show(figures, figure("Target", `${count(path.target)} µs`), figure("Median", micros(path.p50), "accent"),
        figure("p99", micros(path.p99)), figure("Min", micros(path.min)), figure("Max", micros(path.max)), figure("Count", count(path.count)));
      show(misses, path.count > 0 && "missed" in path && describeMisses(path));
      plot.draw();
    },
  };
}

function describeMisses({ missed, missed_by_mean: mean, missed_by_max: max }) {
  return missed ? `${count(missed)} missed their time, by a mean of ${micros(mean)} µs and at most ${micros(max)}` : "None missed its time";
}

function delayVerdict({ min, p50, target }) {
  if (min < target) return tag("Early", "bad");
  return tag(`Never early · median +${micros(p50 - target)} µs`, p50 - target <= ON_TARGET_US ? "good" : "warn");
}

function leadVerdict({ min, target }) {
  return tag(`At least ${micros(min)} µs ahead`, min < target ? "bad" : "good");
}

/** The first bar counts the messages that took no longer than the target, and the last holds the whole tail. */
function histogram(box, { buckets, target, count: total }) {
  if (!total) return message(box, "Nothing has taken this path yet");
  const bars = buckets.filter((each) => each.up_to !== null && each.up_to - target <= LAST_BAR_US).map((each) => ({ end: Math.round(each.up_to - target), qty: each.count }));
  bars.push({ end: null, qty: total - bars.reduce((sum, each) => sum + each.qty, 0) });
  const [left, top, bottom] = [12, 22, box.height - 24];
  const width = (box.width - 2 * left) / bars.length;
  const y = scale(0, Math.max(...bars.map((each) => each.qty)), bottom, top);
  const brief = (us) => (us >= 1000 ? `${us / 1000}k` : String(us));
  return [
    bars.map(({ end, qty }, n) => {
      const [x, height] = [left + n * width, qty ? Math.max(1.5, bottom - y(qty)) : 0];
      const percent = (100 * qty) / total;
      const range = n ? (end === null ? `over ${bars[n - 1].end}` : `${bars[n - 1].end} to ${end}`) : "0 or fewer";
      return [
        svg("rect.bar", { class: (end === null || end > 10 * ON_TARGET_US) && "late", x: x + 1.5, y: bottom - height, width: width - 3, height, rx: 1.5 },
          svg("title", `${count(qty)} took ${range} µs beyond the target`)),
        qty > 0 && label("middle.share", x + width / 2, bottom - height - 5, percent < 1 ? "<1%" : `${Math.round(percent)}%`),
        end !== null && label("middle", x + width, bottom + 15, brief(end)),
      ];
    }),
    line("base", left, bottom, box.width - left, bottom),
    line("level.accent", left + width, top - 8, left + width, bottom),
    label("accent.middle", left + width, top - 12, `${count(target)} µs`),
  ];
}
