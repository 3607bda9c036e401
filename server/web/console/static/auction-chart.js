// An auction's supply and demand at each price, between its collars.

import { label, line, message, priceRange, scale, ticks } from "./chart.js";
import { svg } from "./dom.js";
import { count } from "./format.js";

const NEAREST = 24;
const FLANK = 0.17;

export function drawAuction(box, auction) {
  if (auction === undefined) return null;
  if (auction === null) return message(box, "No auction is coming in this symbol");
  const { state, points, market_buys: buys, market_sells: sells } = auction;
  const most = Math.max(buys, sells, ...points.flatMap((each) => each.slice(1)));
  if (!most) return message(box, "No order takes part yet");
  const centre = state.price ?? state.reference ?? points[0]?.[0];
  if (!centre) return message(box, `At any price, ${count(buys)} to buy and ${count(sells)} to sell`);
  const [left, right, top, bottom] = [12, box.width - 58, 26, box.height - 22];
  const { x, marks, breaks } = priceAxis(+centre, points.map(([price]) => +price), state, left, right);
  const y = scale(0, most * 1.08, bottom, top);

  // A buy counts at and below its limit, and a sell at and above. Beyond every limit, only market orders count.
  const [from, to] = [auction.more_below ? x(points[0][0]) : left, auction.more_above ? x(points.at(-1)[0]) : right];
  const steps = (list, column) => list.map((each) => `H${x(each[0])}V${y(each[column])}`).join("");
  const demand = `M${to} ${y(buys)}${steps(points.toReversed(), 1)}H${from}`;
  const supply = `M${from} ${y(sells)}${steps(points, 2)}H${to}`;
  const collar = (price, edge, anchor) => price && [
    svg("rect.beyond", { x: Math.min(edge, x(price)), y: top, width: Math.abs(edge - x(price)), height: bottom - top }),
    line("level.warn", x(price), top, x(price), bottom),
    label(`warn.${anchor}`, x(price) + (anchor === "end" ? 16 : -16), bottom + 15, `Collar ${price}`),
  ];
  const taken = [...breaks, ...[[state.lower_collar, 14], [state.upper_collar, -14]].map(([price, shift]) => price && x(price) + shift)];
  const isClear = (at) => taken.every((each, n) => !each || Math.abs(each - at) > (n < breaks.length ? 26 : 52));
  return [
    ticks(0, most * 1.08, box.height / 55, 1).map((qty) => [line("grid", left, y(qty), right, y(qty)), label("axis", right + 8, y(qty) + 4, count(qty))]),
    marks.map(([price, text]) => isClear(x(price)) && label("middle", x(price), bottom + 15, text)),
    breaks.map((at) => [line("grid", at, top, at, bottom), label("middle", at, bottom + 15, "//")]),
    svg("path.area.bid", { d: `${demand}V${bottom}H${to}Z` }),
    svg("path.area.ask", { d: `${supply}V${bottom}H${from}Z` }),
    svg("path.curve.bid", { d: demand }),
    svg("path.curve.ask", { d: supply }),
    collar(state.lower_collar, left, "start"),
    collar(state.upper_collar, right, "end"),
    label("bid", left, top - 9, "Demand"),
    label("ask.end", right, top - 9, "Supply"),
    state.price && [
      line("level.accent", x(state.price), top, x(state.price), bottom),
      svg("circle.auction", { cx: x(state.price), cy: y(state.paired), r: 4.5 }),
      label("accent.middle", Math.min(right - 110, Math.max(left + 115, x(state.price))), top - 9, `${count(state.paired)} at ${state.price}`),
    ],
  ];
}

/** Collars are far wider than the prices that matter, so the axis is compressed outside those prices. */
function priceAxis(centre, limits, state, left, right) {
  const gaps = limits.map((each) => Math.abs(each - centre)).sort((a, b) => a - b).slice(0, NEAREST);
  const reach = Math.min(gaps.at(-1) ?? 0, 3 * (gaps[gaps.length >> 1] ?? 0));
  const { low, high, marks } = priceRange([centre, ...limits.filter((each) => Math.abs(each - centre) <= reach)], (right - left) / 110);
  const collars = [state.lower_collar, state.upper_collar].filter(Boolean).map(Number);
  const all = collars.length ? collars : limits;
  const [lowest, highest] = [Math.min(low, ...all), Math.max(high, ...all)];
  const flank = (right - left) * FLANK;
  const [start, end] = [lowest < low ? left + flank : left, highest > high ? right - flank : right];
  const [below, within, above] = [scale(lowest, low, left + 16, start), scale(low, high, start, end), scale(high, highest, end, right - 16)];
  const place = (price) => (price < low ? (lowest < low ? below(price) : left) : price > high ? (highest > high ? above(price) : right) : within(price));
  return {
    x: (price) => Math.min(right, Math.max(left, place(+price))),
    marks,
    breaks: [start, end].filter((each) => each > left && each < right),
  };
}
