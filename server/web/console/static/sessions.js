// The Sessions view: each FIX session's state, the refused logons, and the messages.

import { h, show } from "./dom.js";
import { count, words } from "./format.js";
import { messageLog } from "./messages.js";
import { refusal } from "./refusals.js";
import { actionsFor, openSessionAction } from "./session-actions.js";
import { empty, onPick, onRowButton, panel, pickable, rowButton, table, tag } from "./widgets.js";

const STATE_TONES = { logged_on: "good", locked_out: "bad" };
const HEADINGS = ["Session", "State", "Dialect", "Peer", ">Next in", ">Next out", ">In", ">Out", ">Rejects", "Faults or last ending", "Actions"];

export function sessions(app) {
  const [list, refused, summary] = [h("div.scroll"), h("div.scroll"), h("span.dim")];
  const log = messageLog(app);
  let latest = [];

  function draw() {
    const more = app.hello.sessions.length - latest.length;
    show(list, table(HEADINGS, latest.map((each) => row(each, each.comp_id === log.session()))), more > 0 && empty(`${count(more)} more`));
    show(summary, `${latest.filter((each) => each.state === "logged_on").length} logged on`);
  }

  onPick(list, (name) => {
    log.follow(name === log.session() ? "" : name);
    draw();
  });
  onRowButton(list, (action, name) => openSessionAction(action, latest.find((each) => each.comp_id === name)));
  return {
    root: h("div.sessions", panel("list", "Sessions", summary, list), panel("refused", "Refused logons", null, refused), log.panels),
    keys: [["/", "search"], ["P", "pause the log"], ["↑ ↓", "message"]],
    topics: () => ["values", "sessions", "refusals"],
    poll: log.poll,
    forget: log.restart,
    press: (key) => key === "p" && (log.togglePause(), true),
    on: {
      hello: log.greet,
      values: log.draw,
      sessions(view) {
        latest = view;
        draw();
      },
      refusals: (view) => show(refused, view.length ? view.map(refusal) : empty("No logon has been refused")),
    },
  };
}

function row(session, chosen) {
  const dialect = [session.drop_copy ? "drop copy" : session.dialect, session.appl_version ?? session.version].filter(Boolean).join(" · ");
  const heartbeat = session.heartbeat_s === null ? "" : `Heartbeat ${session.heartbeat_s} s. `;
  return h("tr", pickable(session.comp_id, chosen),
    { title: `${heartbeat}MPIDs: ${session.mpids.join(", ") || "any"}. Cancel on disconnect: ${session.cancel_on_disconnect}` },
    h("td.name", session.comp_id),
    h("td", tag(words(session.state), STATE_TONES[session.state])),
    h("td.dim", dialect),
    h("td.dim", session.peer),
    [session.next_in, session.next_out, session.messages_in, session.messages_out].map((each) => h("td.num", count(each))),
    h("td.num", { class: session.rejects ? "bad" : "dim" }, count(session.rejects)),
    h("td.rest.dim", { title: session.last_ending }, session.faults.length ? session.faults.map((each) => tag(words(each), "warn")) : session.last_ending),
    h("td.buttons", actionsFor(session).map((action) => rowButton(action, session.comp_id))));
}
