// The dialog in which an action on a row is confirmed. It names its subject, because the rows may move meanwhile.

import { h } from "./dom.js";
import { attempt } from "./widgets.js";

const dialog = document.querySelector("#action");

export const closeDialog = () => dialog.close();

/**
 * `buttons` maps each label to a function of the form's non-empty values, which returns the text to show.
 * An action that succeeds leaves only Close, so that a second Enter cannot repeat it.
 */
export function openDialog({ title, about, fields = [], buttons }) {
  const outcome = h("output.outcome");
  const close = h("button", { type: "button", onclick: closeDialog }, "Close");
  const submitters = Object.keys(buttons).map((label, place) => h("button", { class: !place && "primary" }, label));
  const form = h("form.fields", { onsubmit: submit }, fields, outcome, h("div.wide.actions", submitters, close));
  let busy = false;

  async function submit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    const given = [...new FormData(form)].map(([name, value]) => [name, value.trim()]);
    await attempt(outcome, async () => {
      const text = await buttons[event.submitter.textContent](Object.fromEntries(given.filter(([, value]) => value)));
      for (const each of form.elements) if (each !== close && each !== outcome) each.disabled = true;
      close.focus();
      return text;
    }, form);
    outcome.textContent = outcome.textContent.replace(/^(?:sweep|order): (.)/, (_, first) => first.toUpperCase());
    busy = false;
  }

  dialog.replaceChildren(h("h2", { id: "action-title" }, title), h("p.dim", about), form);
  if (!dialog.open) dialog.showModal();
  form.querySelector("input")?.select();
}
