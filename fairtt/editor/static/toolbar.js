// The top bar, and the keys that do what its buttons do.

import { post, succeeded } from "./api.js";
import { announce, button, el, fill } from "./dom.js";
import { openExport } from "./exporting.js";
import { isOccupied } from "./parts.js";
import { openSave } from "./saving.js";
import { openSolve } from "./searching.js";
import { state, subscribe } from "./store.js";

const TEXT_ENTRY = "input:not([type=range], [type=radio], [type=checkbox]), textarea";

export function mountToolbar(element) {
  subscribe((latest) => {
    const { file, timetable } = latest;
    fill(element, file && fileName(latest), timetable && figures(timetable), buttons(latest));
  });
  window.addEventListener("keydown", onShortcut);
}

function fileName({ file, timetable, unsaved }) {
  return el(
    "div",
    { class: "file-name" },
    el("b", { title: file.name }, file.name),
    timetable && unsaved && el("span", { class: "badge caution" }, "Unsaved changes"),
    timetable && !timetable.feasible && el("span", { class: "badge trouble" }, "Breaks hard rules"),
  );
}

function figures(timetable) {
  const figure = (name, label) =>
    el("div", {}, el("dt", {}, label), el("dd", { id: name, "data-figure": name }, timetable[name]));
  return el("dl", { class: "figures" }, figure("worst", "Worst penalty"), figure("total", "Total penalty"));
}

function buttons(latest) {
  // Undoing the first search leaves no timetable, but it can be redone.
  if (!latest.timetable && !latest.redo) return null;
  return el(
    "div",
    { class: "actions" },
    stepButton("Undo", "undo", "Ctrl+Z", latest),
    stepButton("Redo", "redo", "Ctrl+Shift+Z", latest),
    latest.timetable && [
      el("span", { class: "divider" }),
      button("Solve", openSolve, { disabled: isOccupied(latest) }),
      button("Export", openExport, { disabled: isOccupied(latest) }),
      button("Save", openSave, { class: "primary", title: "Ctrl+S", disabled: isOccupied(latest) }),
    ],
  );
}

function stepButton(label, direction, keys, latest) {
  const title = latest[direction] ? `${label}: ${latest[direction]} (${keys})` : null;
  return button(label, () => step(direction), { class: "quiet", title, disabled: !canStep(direction) });
}

function canStep(direction) {
  return Boolean(state()[direction]) && !isOccupied(state());
}

async function step(direction) {
  if (!canStep(direction)) return;
  const what = state()[direction];
  if (succeeded(await post(direction))) announce(`${direction === "undo" ? "Undone" : "Redone"}: ${what}`);
}

function onShortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !state()) return;
  const key = event.key.toLowerCase();
  const isInDialog = document.querySelector("dialog[open]") !== null;
  if (key === "s") {
    event.preventDefault();
    if (state().timetable && !isOccupied(state()) && !isInDialog) openSave();
  } else if ((key === "z" || key === "y") && !isInDialog && !event.target.matches(TEXT_ENTRY)) {
    event.preventDefault();
    step(key === "y" || event.shiftKey ? "redo" : "undo");
  }
}
