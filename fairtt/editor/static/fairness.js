// The Fairness tab. Every figure and verdict is the server's.

import { histogram } from "./charts.js";
import { el, fill } from "./dom.js";
import { mountFront } from "./front.js";
import { list, pair, section, weekLink } from "./parts.js";
import { subscribe } from "./store.js";
import { capitalised } from "./words.js";

export function mountFairness(element) {
  const summary = el("div");
  const front = el("div");
  const details = el("div");
  fill(element, summary, front, details);
  mountFront(front);
  subscribe(({ file, timetable }) => {
    fill(summary, timetable && [violations(timetable), spread(timetable, file.stakeholders)]);
    fill(details, timetable && [worstOff(timetable), totalParts(timetable)]);
  });
}

function violations({ violations: texts }) {
  if (!texts.length) return null;
  const element = section("Hard rules that are broken", list(texts, "bullets scrolling"));
  element.classList.add("trouble");
  return element;
}

function spread({ verdict, levels, allocation, jain }, stakeholders) {
  return section(
    `${capitalised(stakeholders)} by penalty`,
    levels.length > 0 && histogram(levels, stakeholders),
    verdict && el("p", { class: "verdict" }, verdict),
    el(
      "details",
      { class: "hint" },
      el("summary", {}, "More figures"),
      el("p", {}, `Penalties, worst first: ${allocation}`),
      el("p", {}, `Jain's index, which is 1 if all fare alike: ${jain}`),
    ),
  );
}

function worstOff({ worstOff: parties }) {
  if (!parties.length) return null;
  const rows = parties.map(({ party, name, penalty, reasons }) => [
    pair(weekLink(name, party), penalty),
    list(reasons, "lines hint"),
  ]);
  return section("The worst-off, and why", list(rows));
}

function totalParts({ penalties, total }) {
  const rows = penalties.map(([term, amount]) => pair(capitalised(term), amount));
  return section(`What makes up the total of ${total}`, list(rows, "lines"));
}
