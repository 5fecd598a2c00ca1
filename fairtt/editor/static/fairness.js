// The Fairness tab. Every figure and verdict is the server's.

import { histogram } from "./charts.js";
import { el, fill } from "./dom.js";
import { mountFront } from "./front.js";
import { list, pair, section, weekLink } from "./parts.js";
import { subscribe } from "./store.js";
import { capitalised } from "./words.js";

const SENTENCES_SHOWN = 2;

export function mountFairness(element) {
  const summary = el("div");
  const front = el("div");
  const details = el("div");
  fill(element, summary, front, details);
  mountFront(front);
  subscribe(({ file, timetable }) => {
    fill(
      summary,
      timetable && [violations(timetable), spread(timetable, file.stakeholders), verdictOn(timetable)],
    );
    fill(details, timetable && [worstOff(timetable), totalParts(timetable)]);
  });
}

function violations({ violations: texts }) {
  if (!texts.length) return null;
  const element = section("Hard rules that are broken", list(texts, "bullets scrolling"));
  element.classList.add("trouble");
  return element;
}

function spread({ levels }, stakeholders) {
  return (
    levels.length > 0 && section(`${capitalised(stakeholders)} by penalty`, histogram(levels, stakeholders))
  );
}

function verdictOn({ verdict, allocation, jain }) {
  const sentences = verdict.split("\n").map((sentence) => el("p", {}, sentence));
  return section(
    "Verdict",
    sentences.slice(0, SENTENCES_SHOWN),
    el(
      "details",
      { class: "folded muted" },
      el("summary", {}, "More about this verdict"),
      sentences.slice(SENTENCES_SHOWN),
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
