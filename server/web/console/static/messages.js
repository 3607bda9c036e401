// The live log of FIX and binary messages, newest first, and the tags of the one that is picked.

import { download, get } from "./api.js";
import { h, show } from "./dom.js";
import { count } from "./format.js";
import { valueName } from "./value-names.js";
import { attempt, empty, onPick, options, panel, pickable, searchBox, table, tag } from "./widgets.js";

const MAX_MESSAGES = 300;
const PAGE = 40;
const SESSION_TAGS = new Set([8, 9, 10, 34, 35, 49, 52, 56]);
const BINARY_HEADER_FIELDS = new Set(["StreamID", "Seq", "Timestamp", "TransactTime"]);
// A row has room for only a few tags, so these most useful ones come first.
const LEADING_TAGS = [150, 11, 41, 58, 54, 38, 55, 44, 32, 31, 151];
const REJECT_PATTERN = /\|(35=[39jY]|150=8|531=0|35=ApplicationLayerReject)\|/;

export function messageLog(app) {
  const [list, detail, remark, about] = [h("div.scroll"), h("div.scroll"), h("output.outcome"), h("span.dim")];
  const search = searchBox("Search, such as 11=B1 or 35=8", restart);
  const session = h("select", { "aria-label": "Session", onchange: restart });
  const direction = h("select", { "aria-label": "Direction", onchange: restart }, options([["", "In and out"], ["in", "In"], ["out", "Out"]]));
  const heartbeats = h("input", { type: "checkbox", onchange: restart });
  const pause = h("button", { onclick: togglePause }, "Pause");
  const save = h("button", { title: "Download this session's whole log", disabled: true, onclick: saveLog }, "Save");
  let [messages, cursor, picked, paused, latestPoll] = [[], null, null, false, 0];

  function saveLog() {
    attempt(remark, () => download(`/api/sessions/${encodeURIComponent(session.value)}/log`, `${session.value}.log`));
  }

  function togglePause() {
    paused = !paused;
    show(pause, paused ? "Resume" : "Pause");
    pause.classList.toggle("primary", paused);
  }

  function restart() {
    [messages, cursor, save.disabled] = [[], null, !session.value];
    if (paused) togglePause();
    poll();
  }

  /** Fetches the next page. If more than a page of messages has arrived, it skips to the newest. */
  async function poll() {
    if (paused) return;
    const thisPoll = ++latestPoll;
    const query = { search: search.value, session: session.value, direction: direction.value, heartbeats: heartbeats.checked, limit: PAGE };
    let page;
    try {
      page = await get("/api/messages", { ...query, after: cursor });
      if (page.more || page.missed) page = { ...(await get("/api/messages", query)), skipped: true };
    } catch (error) {
      if (error.status) show(list, empty(error.message));
      return;
    }
    if (thisPoll !== latestPoll || paused) return;
    const fresh = page.messages.filter((each) => each.id > (messages[0]?.id ?? 0)).reverse();
    if (page.skipped && fresh.length === PAGE) fresh.at(-1).afterGap = true;
    [messages, cursor] = [[...fresh, ...messages].slice(0, MAX_MESSAGES), page.cursor];
    draw();
  }

  function draw() {
    const gap = () => h("tr.note", h("td", { colspan: 6 }, "Messages came faster than the log shows them. Narrow the search, or save the session's log."));
    const rows = messages.flatMap((each) => [row(each, each.id === picked?.id), ...(each.afterGap ? [gap()] : [])]);
    show(list, table(["Time (UTC)", "Session", "", ">Seq", "Type", "Body"], rows, "No message matches"));
    show(about, picked && `${picked.session} ${picked.direction}, ${picked.name ?? picked.msg_type}`);
    show(detail, picked ? table([">Tag", "Name", "Value"], picked.fields.map((each) => tagRow(each, picked.session))) : empty("Pick a message to see its tags"));
  }

  onPick(list, (id) => {
    picked = messages.find((each) => String(each.id) === id);
    draw();
  });
  const tools = [remark, search, session, direction, h("label.check", heartbeats, "Heartbeats"), pause, save];
  return {
    panels: [panel("log", "Messages", tools, list), panel("tags", "Tags", about, detail)],
    poll, restart, togglePause, draw,
    session: () => session.value,
    greet: () => show(session, options([["", "All sessions"], ...app.hello.sessions])),
    follow(name) {
      session.value = name;
      restart();
    },
  };
}

/** A binary message's fields have no tag. Only a SeqMsg has header fields, but a row has room for any other. */
function isHeader(field, message) {
  return field.tag ? SESSION_TAGS.has(field.tag) : message.seq !== null && BINARY_HEADER_FIELDS.has(field.name);
}

function row(message, chosen) {
  // In FIX 4.2 only ExecTransType (20) tells a bust or a correction from a fill.
  const place = ({ tag: number, value }) => (number === 20 && value !== "0" ? 0 : LEADING_TAGS.indexOf(number) + 1 || LEADING_TAGS.length + 1);
  const body = message.fields.filter((each) => !isHeader(each, message)).sort((a, b) => place(a) - place(b)).slice(0, 14);
  return h("tr", pickable(message.id, chosen),
    h("td.dim", message.time.slice(11, 26)),
    h("td.clip", message.session),
    h("td", { class: message.direction === "in" ? "accent" : "dim" }, message.direction === "in" ? "→ in" : "← out"),
    h("td.num.dim", count(message.seq)),
    h("td", { class: REJECT_PATTERN.test(message.text) && "bad" }, message.name ?? message.msg_type, message.fault && tag(message.fault, "warn")),
    h("td.rest", body.map((each) => [h("span.dim", `${each.name ?? each.tag} `), `${withName(each, message.session)}\u2002 `])));
}

/** Returns text such as "F: Trade". */
function withName(field, session) {
  const name = valueName(field, session);
  return name ? `${field.value}: ${name}` : field.value.slice(0, 200);
}

export function tagRow(field, session) {
  const { tag: number, name, value } = field;
  const meaning = valueName(field, session);
  return h("tr", { class: SESSION_TAGS.has(number) && "dim" }, h("td.num.dim", number || ""), h("td", name), h("td.prose", value, meaning && h("span.accent", `: ${meaning}`)));
}
