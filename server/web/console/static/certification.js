// The Certification view: what the firm's client is to do now, and how each case went.

import { download, get, post } from "./api.js";
import { h, show } from "./dom.js";
import { count, words } from "./format.js";
import { attempt, empty, figure, panel, table, tag } from "./widgets.js";

const TONES = { passed: "good", failed: "bad", running: "info", skipped: "warn", incomplete: "warn" };
const REPORTS = { html: "HTML", json: "JSON", xml: "JUnit" };

export function certification(app) {
  const [now, progress, cases, outcome] = [h("div.scroll.instruction"), h("div.progress"), h("div.scroll"), h("output.outcome")];
  const act = (verb, body) => attempt(outcome, () => post(`/api/certification/${verb}`, body).then(poll));
  const save = ([type, name]) => h("button", { onclick: () => attempt(outcome, () => download(`/api/certification/report.${type}`, `certification.${type}`)) }, name);
  const buttons = [
    h("button", { onclick: () => act("skip") }, "Skip case"),
    h("button", { onclick: () => act("retry") }, "Retry"),
    h("button.danger", { onclick: () => confirm("End the run, and write the report as it stands?") && act("quit") }, "End run"),
  ];
  const panels = [
    h("div.column", panel("now", "Now", buttons, now, outcome), panel("tally", "Progress", [h("span.dim", "Report"), Object.entries(REPORTS).map(save)], progress)),
    panel("cases", "Cases", null, cases),
  ];
  const idle = panel("idle", "Certification", null, h("div.empty",
    h("h3", "No certification is running"),
    h("p", "Start the exchange with ", h("code", "bumpex certify"), " instead of ", h("code", "bumpex serve"), ". This page then gives each instruction for your FIX client, the progress and the report.")));
  const root = h("div.certification");
  let [names, current] = [{}, null];

  async function poll() {
    const run = app.hello.certifying && (await get("/api/certification").catch(() => null));
    if (!run) return;
    const isGuided = run.mode !== "observe";
    for (const button of buttons.slice(0, 2)) button.hidden = !isGuided;
    show(now, isGuided || run.state === "finished" ? instruction(run, names) : unseenCases(run));
    show(progress, tally(run));
    show(cases, table(["Case", "Group", "Result", ""], [...run.cases.map((each) => row(each, isGuided)), ...run.left_out.map((each) => row(each, false))]));
    const running = run.cases.find((each) => each.status === "running")?.id;
    if (running !== current) cases.querySelector("[aria-current]")?.scrollIntoView({ block: "center" });
    current = running;
  }

  cases.addEventListener("click", ({ target }) => target.dataset.retry && act("retry", { case: target.dataset.retry }));
  return {
    root, poll,
    topics: () => ["tags"],
    on: {
      tags: (view) => (names = view),
      hello({ certifying }) {
        const wanted = certifying ? panels : [idle];
        if (root.firstChild !== wanted[0]) root.replaceChildren(...wanted);
      },
    },
  };
}

function instruction({ step, notice, verdict, state, coverage, headline }, names) {
  const remark = notice && h("p.note.warn", notice);
  const tone = verdict === "passed" && !coverage.is_complete ? "warn" : TONES[verdict];
  if (state === "finished") return [h("h3", { class: tone }, headline), remark];
  if (!step) return [empty("The exchange is preparing the next step"), remark];
  const tags = [step.msg_type && { 35: step.msg_type }, step.header, step.tags, step.own].flatMap((each) => Object.entries(each ?? {}));
  const fields = [step.message && { Message: step.message }, step.fields, step.own_fields].flatMap((each) => Object.entries(each ?? {}));
  const left = step.seconds_left === null ? "" : ` · ${Math.ceil(step.seconds_left)} s left`;
  return [
    h("p.dim", `${step.case_name}${left}`),
    h("h3", step.text),
    remark,
    fields.length > 0 && table(["Field", "Value"], fields.map(([name, value]) => h("tr", h("td.dim", name), h("td.prose", String(value))))),
    tags.length > 0 && table([">Tag", "Name", "Value"], tags.map(([number, value]) => h("tr", h("td.num.dim", number), h("td.dim", names[number]), h("td.prose", String(value))))),
  ];
}

function unseenCases({ unseen, notice, seconds_left, logged_on }) {
  const left = seconds_left === null ? "" : ` · ${Math.ceil(seconds_left)} s left`;
  return [
    h("p.dim", `Observing${left}`),
    h("h3", logged_on ? "Trade as you always do" : "Log on, and trade as you always do"),
    notice && h("p.note.warn", notice),
    table(["Still to do"], unseen.map((each) => h("tr", h("td.prose", each.to_send, h("p.dim", `for ${each.cases.join(", ")}`))))),
  ];
}

function tally(run) {
  return [
    h("div.track", run.cases.map((each) => h("i", { class: TONES[each.status], title: each.name })), run.left_out.map((each) => h("i", { title: each.name }))),
    h("div.figures",
      figure("Coverage", `${run.coverage.played} of ${run.coverage.total} played`, !run.coverage.is_complete && "warn"),
      ["passed", "failed", "pending"].map((name) => figure(words(name), count(run.counts[name]), run.counts[name] > 0 && TONES[name]))),
    h("div.figures",
      figure("Connect to", `${run.fix_host}:${run.fix_port}`),
      figure("CompIDs", `${run.comp_id} → ${run.target_comp_id}`),
      figure("Dialect", run.dialect),
      figure("Client", run.logged_on ? "Logged on" : "Not logged on", run.logged_on ? "good" : "warn")),
  ];
}

function row(each, canRetry) {
  const mismatch = ({ tag: number, name, expected, actual }) =>
    h("p.dim", `${[name, number && `(${number})`].filter(Boolean).join(" ")}: expected ${expected ?? "nothing"}, got ${actual ?? "nothing"}`);
  return h("tr", { "aria-current": each.status === "running" && "true" },
    h("td.prose", each.name, each.reason && h("p", { class: each.status === "failed" ? "bad" : "dim" }, each.reason), each.mismatches.map(mismatch), each.remarks.map((text) => h("p.warn", text))),
    h("td.dim", words(each.group)),
    h("td", tag(words(each.status), TONES[each.status])),
    h("td", canRetry && ["failed", "skipped"].includes(each.status) && h("button.small", { "data-retry": each.id }, "Retry")));
}
