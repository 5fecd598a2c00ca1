// The screen with no file open.

import { address, post } from "./api.js";
import { el, fill } from "./dom.js";
import { chooser } from "./opening.js";
import { subscribe } from "./store.js";

const TEMPLATES = [
  ["week", "Template for a week", "Groups of students follow fixed curricula, the same every week."],
  ["term", "Template for a term", "Each student chooses courses, and is given a section of each."],
];

export function mountStart(element) {
  const examples = el("div", { class: "choices" });
  fill(
    element,
    el(
      "div",
      { class: "welcome" },
      el("h1", {}, "A timetable that is fair to everyone"),
      el("p", { class: "muted" }, "Open your file, solve it, move a class, and see who gains and who loses."),
    ),
    dropZone(),
    el(
      "div",
      { class: "columns" },
      card("Start from a template", el("div", { class: "choices" }, TEMPLATES.map(template))),
      card("Try an example", examples),
    ),
  );
  subscribe((state) => fill(examples, state.examples.map(example)));
}

function dropZone() {
  return el(
    "div",
    { class: "drop-zone" },
    el("h2", {}, "Drop your file anywhere on this page"),
    el("p", { class: "muted" }, "An Excel workbook, a folder of CSV files, a FET file, or an ITC file"),
    el(
      "div",
      { class: "actions" },
      chooser("Choose a file", "instance", { class: "primary large" }),
      chooser("Choose a CSV folder", "folder", { class: "large" }),
    ),
    el("p", { class: "hint" }, "It stays on this computer, and is never changed."),
  );
}

function card(title, choices) {
  return el("section", { class: "card padded stack" }, el("h2", {}, title), choices);
}

function template([kind, name, about]) {
  const href = address("template", { kind });
  return el("a", { class: "choice", href, download: true }, el("b", {}, name), el("span", {}, about));
}

function example({ name, about }) {
  const onclick = () => post("example", { name });
  const attributes = { type: "button", class: "choice", "data-key": name, onclick };
  return el("button", attributes, el("b", {}, name), el("span", {}, about));
}
