// The widgets that the views share.

import { h } from "./dom.js";

export function panel(name, title, tools, ...body) {
  return h(`section.panel.${name}`, { "aria-label": title }, h("div.head", h("h2", title), tools), body);
}

/** A heading that starts with ">" marks a numeric column. */
export function table(headings, rows, whenEmpty) {
  const cell = (text) => (text.startsWith(">") ? h("th.num", text.slice(1)) : h("th", text));
  const note = !rows.length && whenEmpty ? empty(whenEmpty) : null;
  return [h("table", h("thead", h("tr", headings.map(cell))), h("tbody", rows)), note];
}

export const empty = (text) => h("p.empty", text);
export const tag = (text, tone) => h("span.tag", { class: tone }, text);
export const figure = (label, value, tone) => h("div.figure", h("span", label), h("b", { class: tone }, value ?? "–"));
export const field = (label, control, wide) => h("label", { class: wide && "wide" }, h("span", label), control);
export const searchBox = (placeholder, oninput) =>
  h("input", { type: "search", placeholder, "aria-label": placeholder, maxlength: 200, spellcheck: "false", oninput: debounce(oninput) });

/** Each option is a value, or [value, label]. */
export const options = (choices) =>
  choices.map((each) => (Array.isArray(each) ? h("option", { value: each[0] }, each[1]) : h("option", { value: each }, each)));

export const pickable = (value, chosen) => ({ "data-pick": value, tabindex: 0, "aria-current": chosen && "true" });

/** Calls `pick` on a click or Enter on a `pickable` element. With `follow`, the arrow keys pick too. */
export function onPick(parent, pick, follow = true) {
  parent.addEventListener("click", (event) => {
    const picked = event.target.closest("[data-pick]");
    if (picked && !event.target.closest("[data-action]")) pick(picked.dataset.pick);
  });
  parent.addEventListener("keydown", (event) => {
    const rows = [...parent.querySelectorAll("[data-pick]")];
    const place = rows.indexOf(event.target);
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    const row = rows[place + step];
    if (place < 0 || !row) return;
    event.preventDefault();
    row.focus();
    if (follow || !step) pick(row.dataset.pick);
  });
}

/** A button in a table's row. `subject` names the row for a screen reader. */
export const rowButton = (action, subject) => h("button.small", { "data-action": action, "aria-label": `${action} ${subject}` }, action);

/** Calls `act(action, value)` when a `rowButton` is pressed, with the value of its `pickable` row. */
export function onRowButton(parent, act) {
  parent.addEventListener("click", ({ target }) => {
    if (target.dataset.action) act(target.dataset.action, target.closest("[data-pick]").dataset.pick);
  });
}

export const textInput = (name, more) => h("input", { name, autocomplete: "off", spellcheck: "false", ...more });

/** Returns a handler that runs `action` after a pause in the typing. */
function debounce(action) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, 250);
  };
}

/** Runs a request, and shows its result or error in `output`. A field that is at fault gets the focus. */
export async function attempt(output, request, form) {
  try {
    const result = await request();
    output.className = "outcome";
    output.textContent = result ?? "";
  } catch (error) {
    output.className = "outcome problem";
    output.textContent = error.message;
    form?.elements.namedItem(error.field)?.focus?.();
  }
}
