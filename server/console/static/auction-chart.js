// An auction's supply and demand at each price, between its collars.

import { label, line, message, priceRange, scale, ticks } from "./chart.js";
import { svg } from "./dom.js";
import { count } from "./format.js";

export function drawAuction(box, auction) {
  if (auction === undefined) return null;
  if (auction === null) return message(box, "No auction is coming in this symbol");
  const { state, points, market_buys: buys, market_sells: sells } = auction;
  const most = Math.max(buys, sells, ...points.flatMap((each) => each.slice(1)));
  if (!most) return message(box, "No order takes part yet");
  const named = [state.price, state.reference, state.lower_collar, state.upper_collar].filter(Boolean);
  const prices = focus(points.map(([price]) => +price), named, state);
  if (!prices.length) return message(box, `At any price, ${count(buys)} to buy and ${count(sells)} to sell`);
  const [left, right, top, bottom] = [12, box.width - 58, 26, box.height - 22];
  const { low, high, marks } = priceRange(prices, box.width / 90);
  const [along, y] = [scale(low, high, left, right), scale(0, most * 1.08, bottom, top)];
  const x = (price) => Math.min(right, Math.max(left, along(price)));
  const within = (price) => price && price > low && price < high;

  // Demand holds up to each limit, and supply from each limit on. Beyond the points, market orders are left.
  const demand = `M${right} ${y(buys)}${points.toReversed().map(([price, qty]) => `H${x(price)}V${y(qty)}`).join("")}H${left}`;
  const supply = `M${left} ${y(sells)}${points.map(([price, , qty]) => `H${x(price)}V${y(qty)}`).join("")}H${right}`;
  const collar = (price, edge, anchor) => within(price) && [
    svg("rect.beyond", { x: Math.min(edge, x(price)), y: top, width: Math.abs(edge - x(price)), height: bottom - top }),
    line("level.warn", x(price), top, x(price), bottom),
    label(`warn.${anchor}`, x(price) + (anchor === "end" ? -5 : 5), bottom - 6, `Collar ${price}`),
  ];
  return [
    ticks(0, most * 1.08, box.height / 55, 1).map((qty) => [line("grid", left, y(qty), right, y(qty)), label("axis", right + 8, y(qty) + 4, count(qty))]),
    marks.map(([price, text]) => label("middle", x(price), bottom + 15, text)),
    svg("path.area.bid", { d: `${demand}V${bottom}H${right}Z` }),
    svg("path.area.ask", { d: `${supply}V${bottom}H${left}Z` }),
    svg("path.curve.bid", { d: demand }),
    svg("path.curve.ask", { d: supply }),
    collar(state.lower_collar, left, "start"),
    collar(state.upper_collar, right, "end"),
    label("bid", left, top - 9, "Demand"),
    label("ask.end", right, top - 9, "Supply"),
    within(state.price) && [
      line("level.accent", x(state.price), top, x(state.price), bottom),
      svg("circle.auction", { cx: x(state.price), cy: y(state.paired), r: 4.5 }),
      label("accent.middle", Math.min(right - 110, Math.max(left + 115, x(state.price))), top - 9, `${count(state.paired)} at ${state.price}`),
    ],
  ];
}

/** The prices to fit in. Far collars would squeeze the curves to a line, and far limits the collars. */
function focus(limits, named, { price, reference }) {
  const centre = +(price ?? reference ?? limits[0]);
  const close = limits.filter((each) => Math.abs(each / centre - 1) < 0.25);
  const reach = Math.max(0, ...close.map((each) => Math.abs(each - centre)));
  return [...close, ...named.filter((each) => !reach || each === price || Math.abs(each - centre) < 6 * reach)];
}
