// What a tester can do from a session's row.

import { post } from "./api.js";
import { openDialog } from "./dialog.js";
import { field, textInput } from "./widgets.js";

const DIALOGS = {
  Drop: (session, send) => ({
    about: "The exchange closes the connection without a Logout, as a network fault would.",
    buttons: { "Drop the connection": (body) => send("drop-line", body, "The connection is dropped.") },
  }),
  "Log out": (session, send) => ({
    about: "The exchange sends a Logout and closes the connection. The client may log on again.",
    fields: [field("Text (58)", textInput("text", { placeholder: "Logged out by the operator", maxlength: 100 }), true)],
    buttons: { "Log out": (body) => send("log-out", body, "The session is logged out.") },
  }),
  Sequence: (session, send) => ({
    about: "Sets either sequence number, and the client is told nothing. A blank one stays as it is.",
    fields: [
      field("Next in, expected of the client", textInput("next_in", { placeholder: session.next_in, inputmode: "numeric" })),
      field("Next out, sent by the exchange", textInput("next_out", { placeholder: session.next_out, inputmode: "numeric" })),
    ],
    buttons: { "Set the numbers": (body) => send("set-sequence", body, "The sequence numbers are set.") },
  }),
};

export const actionsFor = (session) => ["Sequence", ...(session.state === "logged_on" ? ["Drop", "Log out"] : [])];

export function openSessionAction(action, session) {
  const send = async (route, body, done) => (await post(`/api/sessions/${encodeURIComponent(session.comp_id)}/${route}`, body)) && done;
  openDialog({ title: `${action}: ${session.comp_id}`, ...DIALOGS[action](session, send) });
}
