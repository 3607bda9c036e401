// Shows the view that the URL's hash names, and streams its topics. A hidden view requests nothing.
//
// A view is {root, topics(), on: {topic(data)}}. It may also have enter(argument), query(), poll(),
// forget(), which is called after a reset, press(key), and keys, which lists its shortcuts.

import { certification } from "./certification.js";
import { controls } from "./controls.js";
import { delay } from "./delay.js";
import { closeDialog } from "./dialog.js";
import { feeds } from "./feeds.js";
import * as frame from "./frame.js";
import { market } from "./market.js";
import { orders } from "./orders.js";
import { sessions } from "./sessions.js";
import { Stream } from "./stream.js";
import { learnValueNames } from "./value-names.js";

const POLL_MS = 1000;
const VIEW_FACTORIES = { market, orders, sessions, delay, controls, certification, feeds };
const NAMES = Object.keys(VIEW_FACTORIES);

const views = new Map();
const app = { hello: null, online: false, watch, announce: frame.announce };
const stream = new Stream(onTopic, (error) => setOnline(error));
let view;

function setOnline(error) {
  app.online = !error;
  frame.showLink(error);
}

function onTopic(topic, data) {
  if (!app.online) setOnline(null);
  if (topic === "hello") onHello(data);
  if (topic === "status") frame.showStatus(data);
  if (topic === "values") learnValueNames(data);
  view.on[topic]?.(data);
}

function onHello(hello) {
  const before = app.hello;
  app.hello = hello;
  frame.showVenue(hello);
  if (before && before.run !== hello.run) {
    closeDialog();
    for (const each of views.values()) each.forget?.();
    frame.announce("The exchange was reset or restarted");
  }
  if (!before && (hello.certifying || hello.certifying_feeds) && !location.hash) location.replace("#certification");
  view.poll?.();
}

function watch() {
  if (document.hidden) stream.close();
  else stream.open({ topics: ["status", ...view.topics()].join(), ...view.query?.() });
}

function route() {
  const [given, argument = ""] = location.hash.slice(1).split("/");
  const name = NAMES.includes(given) ? given : NAMES[0];
  if (!views.has(name)) views.set(name, VIEW_FACTORIES[name](app));
  const before = view;
  view = views.get(name);
  if (view !== before) document.getElementById("view").replaceChildren(view.root);
  view.enter?.(argument);
  frame.showTabs(NAMES, name, view);
  watch();
}

function press(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("dialog")) return;
  if (event.target.matches("input:not([type=radio], [type=checkbox]), select")) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  const search = view.root.querySelector("input[type=search]");
  if (NAMES[event.key - 1]) location.hash = NAMES[event.key - 1];
  else if (event.key === "/" && search) search.focus();
  else if (!view.press?.(event.key)) return;
  event.preventDefault();
}

/** Polls the current view. The next poll is scheduled only when this one has been answered. */
async function poll() {
  if (app.online && !document.hidden) await view.poll?.().catch(reportError);
  setTimeout(poll, POLL_MS);
}

addEventListener("hashchange", route);
document.addEventListener("keydown", press);
document.addEventListener("visibilitychange", watch);
route();
poll();
