// What a tester can do from an order's row.

import { get, post } from "./api.js";
import { openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { count, words } from "./format.js";
import { field, options, textInput } from "./widgets.js";

const DIALOGS = { Fill: fill, Cancel: cancel, Bust: bust, Correct: correct };

export const actionsFor = (order) => [...(order.open ? ["Fill", "Cancel"] : []), ...(order.filled ? ["Bust", "Correct"] : [])];

/** Calls `onDone` after the action has had its effects. */
export async function openOrderAction(action, order, app, onDone) {
  const terms = `${words(order.side)} ${count(order.qty)} ${order.symbol}${order.price ? ` at ${order.price}` : ""}`;
  const send = async (path, body) => {
    const answer = await post(path, body);
    await onDone();
    return answer;
  };
  const dialog = await DIALOGS[action](order, send, app).catch((error) => ({ about: error.message, buttons: {} }));
  openDialog({ ...dialog, title: `${action} ${order.cl_ord_id}`, about: `${terms}, from ${order.session}. ${dialog.about}` });
}

async function fill(order, send, app) {
  return {
    about: `${app.hello.own_session} sends a contra IOC order through the delay, at this order's working price.`,
    fields: [
      field(`Shares, of ${count(order.leaves)} left`, textInput("qty", { value: order.leaves, inputmode: "numeric", required: true })),
      h("label.check.wide", h("input", { type: "checkbox", name: "sweep" }), "Sweep: also trade with the orders ahead of it, and pass a better away quote with an ISO"),
    ],
    buttons: { Fill: async ({ qty, sweep }) => (await send("/api/orders/fill", { order_id: order.order_id, qty, sweep: Boolean(sweep) })).text },
  };
}

async function cancel(order, send) {
  return {
    about: "The exchange cancels what is left, and reports it as an unsolicited cancel.",
    buttons: {
      async "Cancel the order"() {
        await send("/api/orders/cancel", { order_id: order.order_id });
        const [now] = (await get("/api/orders", { session: order.session, search: order.order_id, status: "open", limit: 1000 })).orders.filter((each) => each.key === order.key);
        return now ? "The cancel is waiting, as it does for routed shares or an auction. The order is still open." : "The order is closed.";
      },
    },
  };
}

function bust(order, send) {
  return withFillChoice(order, "Both sides of the trade are told, and the feeds cancel it.", [], {
    "Bust the fill": async (body) => (await send("/api/bust", body)) && "The fill is busted.",
  });
}

function correct(order, send) {
  const fields = [field("New price", textInput("price", { inputmode: "decimal" })), field("Fewer shares", textInput("qty", { inputmode: "numeric" }))];
  return withFillChoice(order, "Give a new price, fewer shares or both. Both sides of the trade are told.", fields, {
    "Correct the fill": async (body) => (await send("/api/correct", body)) && "The fill is corrected.",
  });
}

async function withFillChoice(order, about, fields, buttons) {
  const { fills, unlisted_qty: unlisted } = await get("/api/orders/fills", { key: order.key });
  const rest = unlisted > 0 ? ` ${count(unlisted)} shares are not listed: they were filled at an Away Market, or too long ago.` : "";
  if (!fills.length) return { about: `It has no fill that can be changed.${rest}`, buttons: {} };
  const choices = fills.map((each) => [each.exec_id, `${count(each.qty)} at ${each.price}, ExecID ${each.exec_id}`]);
  return { about: about + rest, fields: [field("Fill", h("select", { name: "exec_id" }, options(choices)), true), fields], buttons };
}
