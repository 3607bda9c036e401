// The Controls view: the clock, the reset, and a form for each of the operator's actions.

import { actionPanel } from "./action-form.js";
import { post } from "./api.js";
import { h, show } from "./dom.js";
import { count } from "./format.js";
import { attempt, field, onPick, options, panel, pickable } from "./widgets.js";

const SPEEDS = [0, 1, 10, 60, 600];
const TIME_SHORTCUTS = ["09:29:00", "09:30:00", "15:50:00", "15:59:00", "16:00:00"];
// An action goes in the first panel whose pattern matches its route.
const GROUPS = [
  ["Halts and bands", /^\/api\/(symbols|circuit)/],
  ["Away markets", /^\/api\/away/],
  ["Orders and trades", /orders|reject|bust|correct/],
  ["Session faults", /^\/api\/sessions/],
  ["Feed faults", /^\/api\/feeds/],
  ["Simulated traders", /^\/api\/traders/],
  ["Other actions", /./],
];

export function controls(app) {
  const clock = clockPanel();
  const root = h("div.controls", clock.root, resetPanel());
  let built = false;
  return {
    root,
    topics: () => (built ? [] : ["forms"]),
    on: {
      status: clock.update,
      forms(forms) {
        if (built) return;
        built = true;
        const group = (form) => GROUPS.findIndex(([, pattern]) => pattern.test(form.path));
        GROUPS.forEach(([title], n) => {
          const own = forms.filter((each) => group(each) === n);
          if (own.length) root.append(actionPanel(app, title, own));
        });
      },
    },
  };
}

function clockPanel() {
  const [now, speeds, shortcuts, outcome] = [h("b"), h("div.switch"), h("div.switch"), h("output.outcome")];
  const form = h("form.fields",
    h("div.wide.group", h("span", "Speed"), speeds),
    h("div.wide.group", h("span", "Move to"), shortcuts),
    field("Time", h("input", { name: "time", placeholder: "15:55:00", required: true, autocomplete: "off" })),
    field("Date", h("input", { name: "date", type: "date" })),
    h("div.wide.actions", h("button.primary", "Move forward"), outcome));
  function set(request) {
    outcome.textContent = request.time ? "Running everything up to then…" : "";
    attempt(outcome, async () => `It is ${(await post("/api/clock", request)).time.slice(0, 8)}`, form);
  }
  onPick(speeds, (speed) => set({ speed }), false);
  onPick(shortcuts, (time) => set({ time }), false);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    set(filled(form));
  });
  return {
    root: panel("clock", "Market clock", now, form),
    update({ time, speed }) {
      show(now, time);
      show(speeds, SPEEDS.map((each) => h("button", { type: "button" }, pickable(each, each === speed), each ? `${count(each)}×` : "Pause")));
      show(shortcuts, TIME_SHORTCUTS.map((each) => h("button", { type: "button", disabled: each <= time }, pickable(each), each.slice(0, 5))));
    },
  };
}

function resetPanel() {
  const outcome = h("output.outcome");
  const form = h("form.fields",
    h("p.wide.dim", "Logs every session out, and discards every order and whatever is stored. What is left blank is as the server started."),
    field("Start at", h("input", { name: "time", placeholder: "09:25:00", autocomplete: "off" })),
    field("Market", h("select", { name: "empty" }, options([["", "As started"], ["false", "Simulated"], ["true", "Empty"]]))),
    h("div.wide.actions", h("button.danger", "Reset the exchange"), outcome));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!confirm("Log every session out and discard every order?")) return;
    attempt(outcome, async () => (await post("/api/reset", filled(form))) && "Done", form);
  });
  return panel("reset", "Reset", null, form);
}

const filled = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
