// The Changes tab.

import { el, fill } from "./dom.js";
import { list, remainder, section, weekLink } from "./parts.js";
import { subscribe } from "./store.js";
import { counted } from "./words.js";

export function mountChanges(element) {
  subscribe(({ timetable }) => fill(element, timetable && describe(timetable)));
}

function describe({ changes, changeCount, adapted }) {
  return section(
    changeCount ? counted(changeCount, "change") : "No changes",
    el("p", { class: "hint" }, "Against the timetable that was opened, or first solved."),
    adapted > 0 &&
      el(
        "p",
        { class: "hint" },
        `The file has changed since, which itself changed ${counted(adapted, "class", "classes")}.`,
      ),
    changeList(changes, changeCount),
  );
}

export function changeList(changes, count) {
  return [
    list(
      changes.map(({ text, party }) => (party === null ? text : weekLink(text, party))),
      "rows moves",
    ),
    remainder(count, changes.length),
  ];
}
