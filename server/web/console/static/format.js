// Formats numbers, times and names for display. Prices stay the exchange's own decimal strings.

const whole = new Intl.NumberFormat("en-US");
const tenths = new Intl.NumberFormat("en-US", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const newYork = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });
const ACRONYMS = /\b(ipo|luld|mpl|alo|iso|moo|loo|moc|loc|ioc|gtc|sip|id|q)\b/g;

export const count = (value) => (value === null || value === undefined ? "" : whole.format(value));
export const micros = (value) => (value === null ? "–" : tenths.format(value));
export const plural = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export function words(name) {
  const text = name.replaceAll("_", " ").replace(ACRONYMS, (each) => each.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export const marketSecond = (timeUs) => newYork.format(timeUs / 1000);
export const marketTime = (timeUs) => `${marketSecond(timeUs)}.${String(timeUs % 1e6).padStart(6, "0")}`;
export const sideTone = (side) => (side.startsWith("buy") ? "bid" : side.startsWith("sell") ? "ask" : "");

/** Returns the percentage change from the previous close to the last sale, and its colour. */
export function change({ last_sale: last, previous_close: close }) {
  if (last === null) return { text: "", tone: "" };
  const percent = (last / close - 1) * 100;
  const [sign, tone] = percent > 0 ? ["+", "bid"] : percent < 0 ? ["−", "ask"] : ["", "dim"];
  return { text: `${sign}${Math.abs(percent).toFixed(2)}%`, tone };
}
