// What the Certification view shows under `bumpex certify --feeds`.

import { get, post } from "./api.js";
import { h, show } from "./dom.js";
import { count } from "./format.js";
import { attempt, panel } from "./widgets.js";

const ROUTE = "/api/certification/feeds";

export function feedCertification() {
  const [state, outcome] = [h("div.empty"), h("output.outcome")];
  const quit = () => confirm("End the run, and write the report as it stands?") && attempt(outcome, async () => void (await post(`${ROUTE}/quit`)));
  return {
    root: panel("idle", "Feed certification", [outcome, h("button.danger", { onclick: quit }, "End run")], state),
    async poll() {
      const run = await get(ROUTE).catch(() => null);
      if (run) show(state, run.state === "finished" ? h("h3", run.headline) : running(run.checkpoint));
    },
  };
}

function running(checkpoint) {
  return [
    h("h3", checkpoint ? "Waiting for your feed handler's book" : "The exchange is playing its scripted day"),
    checkpoint && h("p", `The checkpoint is "${checkpoint.name}", at XDP sequence number ${count(checkpoint.last_seq)}.`),
    h("p", "This run grades a feed handler, and needs no FIX client. The ", h("a", { href: "#feeds" }, "Feeds view"), " shows what is published. An order or an action from this console would disturb the script."),
  ];
}
