// Pieces that several screens share.

import { button, el } from "./dom.js";
import { selectParty } from "./store.js";

export function section(title, ...children) {
  return el("section", { class: "section" }, el("h3", {}, title), children);
}

export function list(items, kind = "rows") {
  return el(
    "ul",
    { class: kind },
    items.map((item) => el("li", {}, item)),
  );
}

/** A name on the left, and its figure on the right. */
export function pair(name, figure) {
  return el("div", { class: "pair" }, el("span", {}, name), el("b", {}, figure));
}

/** Words that lead to a party's week, if there is one. */
export function weekLink(text, party) {
  if (party === null || party === undefined) return text;
  return button(text, () => selectParty(party), { class: "link", title: "Show the week" });
}

/** Says how many of `count` things a list of `shown` leaves out. */
export function remainder(count, shown) {
  return count > shown && el("p", { class: "hint" }, `And ${count - shown} more.`);
}

/** A strip above the week. Its `tone` is "news", "caution" or "trouble". */
export function banner(tone, title, body, ...buttons) {
  return el(
    "div",
    { class: `banner ${tone}`, role: tone === "trouble" ? "alert" : "status" },
    el("div", { class: "banner-text" }, title && el("strong", {}, title), body),
    el("div", { class: "actions" }, buttons),
  );
}

/** A form whose submission stays on the page. */
export function form(onsubmit, ...children) {
  const submit = (event) => {
    event.preventDefault();
    onsubmit();
  };
  return el("form", { class: "stack", onsubmit: submit }, children);
}

export function submitButton(label) {
  return el("button", { type: "submit", class: "primary" }, label);
}

/** The last row of a dialog's form. */
export function cancelOr(...buttons) {
  const cancel = button("Cancel", () => cancel.closest("dialog").close());
  return el("div", { class: "actions" }, cancel, buttons);
}

/** The options of a select, from pairs of a value and its label. */
export function options(choices, chosen) {
  return choices.map(([value, label]) => el("option", { value, selected: value === chosen }, label));
}

/** Whether a search or a proposal must end before the timetable can change. */
export function isOccupied(state) {
  return Boolean(state.job || state.proposal);
}

/** After a search, lead to its result, unless the user has gone on to something else. */
export function offerFocus(control) {
  if (document.activeElement.matches("body, #progress *")) control.focus();
}
