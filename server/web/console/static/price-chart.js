// The price of each trade against market time, with the PBBO and the bands where they are near.

import { label, line, message, priceRange, scale } from "./chart.js";
import { svg } from "./dom.js";
import { count, marketSecond, marketTime } from "./format.js";

const SECOND = 1e6;
const STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 86400].map((each) => each * SECOND);
const VOLUME_BINS = 70;
const MAX_DOTS = 150;

export function drawPrices(box, all, state) {
  const trades = all.filter((each) => !each.busted);
  if (!trades.length || !state) return message(box, "The chart starts with the first trade");
  const [left, right, top, bottom] = [12, box.width - 58, 10, box.height - 22];
  const floor = bottom - Math.min(44, box.height / 7);
  const last = trades.at(-1);
  const start = Math.min(trades[0].time, last.time - 10 * SECOND);
  const near = [state.pbb, state.pbo].filter((each) => each && Math.abs(each / last.price - 1) < 0.02);
  const { low, high, marks } = priceRange([...trades.map((each) => each.price), ...near], box.height / 55);
  const [x, y] = [scale(start, last.time, left, right - 10), scale(low, high, floor, top)];

  const step = STEPS.find((each) => ((last.time - start) / each) * 90 < box.width) ?? STEPS.at(-1);
  const times = [];
  for (let time = Math.ceil(start / step) * step; time <= last.time; time += step) if (x(time) > 28) times.push(time);
  const level = (kind, price, name) =>
    price && price > low && price < high && [line(`level.${kind}`, left, y(price), right, y(price)), label(kind, left + 2, y(price) + (kind === "bid" ? 13 : -5), `${name} ${price}`)];
  const path = trades.map((each, n) => (n ? `H${x(each.time)}V${y(each.price)}` : `M${x(each.time)} ${y(each.price)}`)).join("");
  const dots = trades.filter((each) => each.kind !== "away").slice(-MAX_DOTS);
  return [
    marks.map(([price, text]) => [line("grid", left, y(price), right, y(price)), Math.abs(y(price) - y(last.price)) > 14 && label("axis", right + 8, y(price) + 4, text)]),
    times.map((time) => label("middle", x(time), bottom + 15, marketSecond(time))),
    volume(trades, x, left, right - 10, bottom, floor + 6),
    line("base", left, bottom, right, bottom),
    level("warn", state.upper_band, "Upper band"),
    level("warn", state.lower_band, "Lower band"),
    level("ask", state.pbo, "PBO"),
    level("bid", state.pbb, "PBB"),
    svg("path.price", { d: `${path}H${right}` }),
    dots.map((each) => svg(`circle.${each.kind}`, { cx: x(each.time), cy: y(each.price), r: each.kind === "auction" ? 5 : 2.5 },
      svg("title", `${marketTime(each.time)}: ${count(each.qty)} at ${each.price} on ${each.venue}`))),
    svg("rect.flag", { x: right + 2, y: y(last.price) - 9, width: 54, height: 18, rx: 3 }),
    label("flag", right + 8, y(last.price) + 4, last.price),
  ];
}

function volume(trades, x, left, right, bottom, top) {
  const width = (right - left) / VOLUME_BINS;
  const bins = Array(VOLUME_BINS).fill(0);
  for (const each of trades) bins[Math.min(VOLUME_BINS - 1, Math.floor((x(each.time) - left) / width))] += each.qty;
  const y = scale(0, Math.max(...bins), bottom, top);
  return bins.map((qty, n) => qty > 0 && svg("rect.volume", { x: left + n * width, y: y(qty), width: Math.max(1, width - 1.5), height: bottom - y(qty) }));
}
