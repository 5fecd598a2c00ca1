// Asking for a search: how long it may take, and how much it may change.

import { post } from "./api.js";
import { dialog, el, field } from "./dom.js";
import { cancelOr, form, options, submitButton } from "./parts.js";

const TIMES = [
  [10, "10 seconds"],
  [30, "30 seconds"],
  [60, "1 minute"],
  [300, "5 minutes"],
  [900, "15 minutes"],
  [3600, "1 hour"],
];

export class SearchTime {
  constructor(seconds = 60) {
    this.select = el("select", {}, options(TIMES, seconds));
    this.field = field("Search for", this.select);
  }

  seconds() {
    return Number(this.select.value);
  }
}

export class ChangeLimit {
  constructor(changes) {
    this.input = el("input", { type: "number", min: 0, step: 1, required: true, value: changes });
    this.field = field("Most changes", this.input);
  }

  changes() {
    return this.input.valueAsNumber;
  }
}

export function solve(seconds) {
  return post("solve", { seconds });
}

/** Explain a search, show the `fields` that shape it, and call `start` if the user agrees. */
export function searchDialog(title, explanation, fields, start) {
  const submit = () => {
    element.close();
    start();
  };
  const element = dialog(
    title,
    el("p", { class: "muted" }, explanation),
    form(submit, el("div", { class: "columns" }, fields), cancelOr(submitButton("Start"))),
  );
}

export function openSolve() {
  const time = new SearchTime();
  const explanation =
    "Look for the fairest timetable. Any class that is not locked may move. " +
    "You can stop at any time, and Undo brings this timetable back.";
  searchDialog("Solve", explanation, time.field, () => solve(time.seconds()));
}
