// The Certification view: what the firm's client is to do now, its messages, and how each case went.

import { download, get, post } from "./api.js";
import { h, show } from "./dom.js";
import { feedCertification } from "./feed-certification.js";
import { count, words } from "./format.js";
import { messageLog, tagRow } from "./messages.js";
import { refusal } from "./refusals.js";
import { attempt, empty, figure, panel, table, tag } from "./widgets.js";

const TONES = { passed: "good", failed: "bad", running: "info", skipped: "warn", incomplete: "warn" };
const PLAYED = ["passed", "failed"];
const REPORTS = { html: "HTML", json: "JSON", xml: "JUnit" };

export function certification(app) {
  const [now, progress, cases, outcome] = [h("div.scroll.instruction"), h("div.progress"), h("div.scroll"), h("output.outcome")];
  const act = (verb, body) => attempt(outcome, () => post(`/api/certification/${verb}`, body).then(poll));
  const save = ([type, name]) => h("button", { onclick: () => attempt(outcome, () => download(`/api/certification/report.${type}`, `certification.${type}`)) }, name);
  const quit = () => confirm("End the run, and write the report as it stands?") && act("quit");
  const [log, feedRun] = [messageLog(app), feedCertification()];
  const buttons = [
    h("button", { onclick: () => act("skip") }, "Skip case"),
    h("button", { onclick: () => act("retry") }, "Retry"),
    h("button.danger", { onclick: quit }, "End run"),
  ];
  const panels = [
    h("div.column", panel("now", "Now", buttons, now, outcome), panel("tally", "Progress", [h("span.dim", "Report"), Object.entries(REPORTS).map(save)], progress)),
    h("div.column", log.panels),
    panel("cases", "Cases", null, cases),
  ];
  const idle = panel("idle", "Certification", null, h("div.empty",
    h("h3", "No certification is running"),
    h("p", "Start the exchange with ", h("code", "bumpex certify"), " instead of ", h("code", "bumpex serve"), ". This page then gives each instruction for your FIX client, the progress and the report.")));
  const root = h("div.certification");
  let [names, refused, current, compId] = [{}, null, null, null];

  async function poll() {
    if (app.hello.certifying_feeds) return feedRun.poll();
    const run = app.hello.certifying && (await get("/api/certification").catch(() => null));
    if (!run) return;
    const isGuided = run.mode !== "observe";
    for (const button of buttons.slice(0, 2)) button.hidden = !isGuided || run.pause || run.state === "finished";
    buttons[2].hidden = Boolean(run.pause);
    const whyRefused = !run.logged_on && run.state === "running" && refused && [h("p.bad", "The latest refused Logon"), refusal(refused)];
    show(now, run.pause ? pause(run) : isGuided || run.state === "finished" ? instruction(run, names) : unseenCases(run, whyRefused), isGuided && whyRefused);
    show(progress, tally(run));
    show(cases, table(["Case", "Result"], [...run.cases.map((each) => row(each, isGuided)), ...run.left_out.map((each) => row(each, false))]));
    const running = run.cases.find((each) => each.status === "running")?.id;
    if (running !== current) cases.querySelector("[aria-current]")?.scrollIntoView({ block: "center" });
    current = running;
    if (compId === run.comp_id) await log.poll();
    else log.follow((compId = run.comp_id));
  }

  now.addEventListener("click", ({ target: { dataset } }) => dataset.verb && (dataset.verb === "quit" ? quit() : act(dataset.verb)));
  cases.addEventListener("click", ({ target }) => target.dataset.retry && act("retry", { case: target.dataset.retry }));
  return {
    root, poll,
    topics: () => ["tags", "values", "refusals"],
    forget: log.restart,
    on: {
      tags: (view) => (names = view),
      values: log.draw,
      refusals: ([newest]) => (refused = newest),
      hello({ certifying, certifying_feeds: certifyingFeeds }) {
        log.greet();
        const wanted = certifying ? panels : [certifyingFeeds ? feedRun.root : idle];
        if (root.firstChild !== wanted[0]) root.replaceChildren(...wanted);
      },
    },
  };
}

function instruction({ step, notice, verdict, state, coverage, headline, comp_id: compId }, names) {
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
    fields.length > 0 && table(["", "Field", "Value"], fields.map(([name, value]) => tagRow({ tag: 0, name, value: String(value) }, compId))),
    tags.length > 0 && table([">Tag", "Name", "Value"], tags.map(([number, value]) => tagRow({ tag: Number(number), name: names[number], value: String(value) }, compId))),
  ];
}

function pause({ pause: { case: id, seconds_left: left }, cases }) {
  const ended = cases.find((each) => each.id === id);
  const button = (selector, verb, label) => h(selector, { "data-verb": verb }, label);
  return [
    h("p.dim", ended.name),
    h("h3", `${ended.status === "failed" ? "The case failed" : "The client did not log on"}. The run is waiting for you.`),
    h("p.bad", ended.reason),
    ended.mismatches.map(mismatch),
    h("p.dim", `It stops waiting in ${Math.ceil(left)} s.`),
    h("div.actions", button("button.primary", "retry", "Try it again"), button("button", "skip", "Go on"), button("button.danger", "quit", "End run")),
  ];
}

function unseenCases({ unseen, notice, seconds_left, logged_on }, whyRefused) {
  const left = seconds_left === null ? "" : ` · ${Math.ceil(seconds_left)} s left`;
  return [
    h("p.dim", `Observing${left}`),
    h("h3", logged_on ? "Trade as you always do" : "Log on, and trade as you always do"),
    whyRefused || (notice && h("p.note.warn", notice)),
    table(["Still to do"], unseen.map((each) => h("tr", h("td.prose", each.to_send, h("p.dim", `for ${each.cases.join(", ")}`))))),
  ];
}

function tally(run) {
  return [
    h("div.track", run.cases.map((each) => h("i", { class: TONES[each.status], title: each.name })), run.left_out.map((each) => h("i", { title: each.name }))),
    h("div.figures",
      figure("Coverage", `${run.coverage.played} of ${run.coverage.total} played`, !run.coverage.is_complete && "warn"),
      ["passed", "failed", "pending"].map((name) => figure(words(name), count(run.counts[name]), run.counts[name] > 0 && TONES[name]))),
    run.mode === "observe" && h("div.groups", { role: "group", "aria-label": "Coverage by group" }, Object.entries(Object.groupBy(run.cases, (each) => each.group)).map(groupCoverage)),
    h("div.figures",
      figure("Connect to", `${run.fix_host}:${run.fix_port}`),
      figure("CompIDs", `${run.comp_id} → ${run.target_comp_id}`),
      figure("Dialect", run.dialect),
      figure("Client", run.logged_on ? "Logged on" : "Not logged on", run.logged_on ? "good" : "warn")),
  ];
}

function groupCoverage([group, cases]) {
  const played = cases.filter((each) => PLAYED.includes(each.status));
  const tone = played.some((each) => each.status === "failed") ? "bad" : played.length === cases.length ? "good" : played.length ? "info" : "";
  return tag(`${words(group)} ${played.length} of ${cases.length}`, tone);
}

function mismatch({ tag: number, name, expected, actual }) {
  return h("p.dim", `${[name, number && `(${number})`].filter(Boolean).join(" ")}: expected ${expected ?? "nothing"}, got ${actual ?? "nothing"}`);
}

function row(each, canRetry) {
  return h("tr", { "aria-current": each.status === "running" && "true" },
    h("td.prose", each.name, h("span.dim", ` · ${words(each.group)}`), each.reason && h("p", { class: each.status === "failed" ? "bad" : "dim" }, each.reason), each.mismatches.map(mismatch), each.remarks.map((text) => h("p.warn", text))),
    h("td",
      tag(words(each.status), TONES[each.status]),
      canRetry && ["failed", "skipped"].includes(each.status) && h("p", h("button.small", { "data-retry": each.id }, "Retry"))));
}
