// The screen with a file but no timetable yet.

import { el, fill } from "./dom.js";
import { otherFiles } from "./file.js";
import { chooser } from "./opening.js";
import { form, submitButton } from "./parts.js";
import { SearchTime, solve } from "./searching.js";
import { subscribe } from "./store.js";
import { understood } from "./understood.js";

export function mountOverview(element) {
  const time = new SearchTime();
  const solveButton = submitButton("Solve");
  solveButton.classList.add("large");
  const invitation = el(
    "section",
    { class: "card padded invitation" },
    el(
      "div",
      { class: "stack" },
      el("h1", {}, "Ready to solve"),
      el(
        "p",
        { class: "muted" },
        "You can stop at any time and keep the best so far. Or ",
        chooser("open a timetable", "timetable", { class: "link" }),
        " that you have.",
      ),
    ),
    form(() => solve(time.seconds()), time.field, solveButton),
  );
  const heading = el("div", { class: "section file-heading" });
  fill(element, invitation, el("section", { class: "card" }, heading, understood()));

  let wasOffered = false;
  subscribe((state) => {
    const isOffered = Boolean(state.file && !state.timetable && !state.job);
    invitation.hidden = !isOffered;
    if (isOffered && !wasOffered) solveButton.focus();
    wasOffered = isOffered;
    fill(heading, state.file && !state.timetable && describe(state));
  });
}

function describe(state) {
  const { name, summary } = state.file;
  const heading = el("div", {}, el("h2", {}, name), el("p", { class: "muted" }, summary));
  const others = el("div", { class: "buttons" }, otherFiles(state));
  return [heading, others];
}
