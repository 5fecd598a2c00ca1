// The File tab: what was understood of the file, and the way to another.

import { post } from "./api.js";
import { button, el, fill } from "./dom.js";
import { chooser } from "./opening.js";
import { section } from "./parts.js";
import { subscribe } from "./store.js";
import { understood } from "./understood.js";

export function mountFile(element) {
  const top = el("div");
  fill(element, top, understood());
  subscribe((state) => {
    if (!state.timetable) return fill(top);
    const heading = section(state.file.name, el("p", { class: "muted" }, state.file.summary));
    const disabled = Boolean(state.job);
    const timetable = chooser("Open a timetable", "timetable", { disabled });
    const pins = chooser("Open saved locks", "pins", { disabled });
    const opening = section("Open", el("div", { class: "buttons" }, timetable, pins, otherFiles(state)));
    fill(top, heading, opening);
  });
}

export function otherFiles(state) {
  const disabled = Boolean(state.job);
  return [
    chooser("Open another file", "instance", { disabled }),
    chooser("Open a CSV folder", "folder", { disabled }),
    button("Close the file", () => post("close"), { disabled }),
  ];
}
