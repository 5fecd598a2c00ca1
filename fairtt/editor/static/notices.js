// The one passing message at the foot of the page.

import { button, el, fill } from "./dom.js";

const SHOWN_MS = 8000;
let timer;

/** Say something that needs no answer. It goes away by itself. */
export function notify(text) {
  show(text, "status");
  timer = setTimeout(clearNotice, SHOWN_MS);
}

/** Say what went wrong. It stays until it is dismissed or the next step succeeds. */
export function warn(text) {
  show(text, "alert");
}

export function clearNotice() {
  clearTimeout(timer);
  fill(document.getElementById("notices"));
}

function show(text, role) {
  clearNotice();
  const notice = el("div", { class: "notice", role }, el("p", {}, text), button("Dismiss", clearNotice));
  fill(document.getElementById("notices"), notice);
}
