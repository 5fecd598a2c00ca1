// What was understood of the file. The server's text has a topic a line, and indents a topic's further lines.

import { el } from "./dom.js";
import { list, section } from "./parts.js";

const TOPIC = /^([^:]{1,40}):(?: (.*))?$/;

export function understood(file) {
  const lines = file.understood.split("\n").filter((line) => line.trim() && !isSummary(line, file));
  return [
    file.notes.length > 0 && section("Notes", list(file.notes, "bullets")),
    section("What was understood", el("div", { class: "understood" }, topics(lines).map(topicRow))),
  ];
}

/** The heading above has said it already. */
function isSummary(line, file) {
  return line.endsWith(`: ${file.summary}.`);
}

function topics(lines) {
  const found = [];
  for (const line of lines) {
    if (line.startsWith(" ") && found.length) {
      found.at(-1).facts.push(line.trim());
      continue;
    }
    const [, name, fact] = line.match(TOPIC) ?? [line, null, line];
    found.push({ name, facts: fact ? [fact] : [] });
  }
  return found;
}

function topicRow({ name, facts }) {
  return el("div", { class: "topic" }, name && el("b", {}, name), list(facts, "lines"));
}
