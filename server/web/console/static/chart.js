// What the charts share: scales, axes, and an SVG canvas that resizes with its panel.

import { h, show, svg } from "./dom.js";

/** Makes a chart. `paint({width, height})` returns its SVG elements. */
export function chart(paint) {
  const canvas = svg("svg", { role: "img" });
  const root = h("div.chart", canvas);
  function draw() {
    const { clientWidth: width, clientHeight: height } = root;
    if (width && height) show(canvas, paint({ width, height }));
  }
  new ResizeObserver(draw).observe(root);
  return { root, draw };
}

export const scale = (low, high, from, to) => (value) => +(from + ((value - low) / (high - low)) * (to - from)).toFixed(1);

/** Returns about `wanted` round values for an axis, no closer together than `least`. */
export function ticks(low, high, wanted, least = 0) {
  const rough = Math.max((high - low) / Math.max(1, wanted), least);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((each) => unit * each >= rough * 0.999);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

/** Returns an axis range that holds the prices with a margin, and its labelled ticks. */
export function priceRange(prices, wanted) {
  const [least, most] = [Math.min(...prices), Math.max(...prices)];
  const places = least < 1 ? 4 : 2;
  const room = Math.max((most - least) * 0.1, 2 * 10 ** -places);
  const [low, high] = [Math.max(0, least - room), most + room];
  const marks = ticks(low, high, wanted, 10 ** -places);
  const cents = marks.every((each) => each.toFixed(4).endsWith("00"));
  return { low, high, marks: marks.map((each) => [each, each.toFixed(cents ? 2 : 4)]) };
}

export const line = (kind, x1, y1, x2, y2) => svg(`line.${kind}`, { x1, y1, x2, y2 });
export const label = (kind, x, y, text) => svg(`text.${kind}`, { x, y }, text);
export const message = ({ width, height }, text) => label("middle", width / 2, height / 2, text);
