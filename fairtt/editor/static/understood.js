// What was understood of the file. The server's text has a topic a line, and indents a topic's further lines.

import { get } from "./api.js";
import { el, fill } from "./dom.js";
import { list, section } from "./parts.js";
import { state, subscribe } from "./store.js";

const READING = "Reading…";
const TOPIC = /^([^:]{1,40}):(?: (.*))?$/;

/** The notes and the description, which takes seconds for a large file and so is fetched only while on show. */
export function understood() {
  const notes = el("div");
  const description = el("div", {}, READING);
  let described = null;

  async function describe() {
    const isOnShow = description.offsetParent !== null;
    const { file, revision } = state() ?? {};
    if (!isOnShow || !file || described === revision) return;
    described = revision;
    const answer = await get("understood", {}, { quiet: true });
    if (state().revision !== revision) return;
    if (answer.error) described = null;
    fill(description, answer.error ?? topicRows(answer.understood, file));
  }

  let name = null;
  subscribe(({ file }) => {
    if (file?.name !== name) fill(description, READING);
    name = file?.name;
    fill(notes, file?.notes.length > 0 && section("Notes", list(file.notes, "bullets")));
    describe();
  });
  // It gets a size when its tab is chosen.
  new ResizeObserver(describe).observe(description);
  return [notes, section("What was understood", description)];
}

function topicRows(text, file) {
  const lines = text.split("\n").filter((line) => line.trim() && !isSummary(line, file));
  return topics(lines).map(topicRow);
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
