// What the user must know, whichever screen is shown.

import { post } from "./api.js";
import { ask, button, el, fill } from "./dom.js";
import { banner, list } from "./parts.js";
import { onStatus, poll } from "./polling.js";
import { subscribe } from "./store.js";
import { counted } from "./words.js";

export function mountBanners(element) {
  // What a step has to say is news after each step, even in the same words.
  const eachStep = (state) => state.revision;
  element.append(
    lostServer(),
    showing((state) => state.changedOnDisk && state.file?.name, changedOnDisk),
    showing((state) => state.mistakes, mistakes, eachStep),
    showing((state) => state.drafts, drafts),
    showing((state) => state.messages, messages, eachStep),
  );
}

/** A place for one banner. Once dismissed, it stays away until its facts or its occasion change. */
function showing(factsOf, draw, occasionOf = () => null) {
  const place = el("div");
  const dismiss = (label) => button(label, () => fill(place), { class: "quiet" });
  let drawn;
  subscribe((state) => {
    const facts = factsOf(state);
    const latest = JSON.stringify([facts, occasionOf(state)]);
    if (latest === drawn) return;
    drawn = latest;
    fill(place, facts?.length ? draw(facts, dismiss, state) : null);
  });
  return place;
}

function lostServer() {
  const advice =
    "Nothing can be changed or saved here until it does. If it was closed, start it again and use the address " +
    "that it prints: it will offer your unsaved work.";
  const title = "The editor's program does not answer";
  const element = banner("trouble", title, el("p", {}, advice), button("Try again", poll));
  element.hidden = true;
  onStatus((status) => {
    element.hidden = status !== null;
  });
  return element;
}

function changedOnDisk(name) {
  return banner(
    "caution",
    `${name} has changed on disk`,
    el(
      "p",
      {},
      "If you read it again, your timetable is kept as far as it fits. You are told what does not, and can go back.",
    ),
    button("Not now", () => post("keep-file")),
    button("Read it again", () => post("reread"), { class: "primary" }),
  );
}

function mistakes(texts, dismiss, { refusedName, canSkip, file }) {
  const items = list(texts, "bullets scrolling");
  items.tabIndex = 0;
  const advice = `Mend it, and open it again.${file ? " What was open is as it was." : ""}`;
  return banner(
    "trouble",
    `${refusedName} could not be opened`,
    [items, el("p", { class: "muted" }, advice)],
    canSkip && button("Open without these rules", () => post("skip-unsupported")),
    dismiss("Dismiss"),
  );
}

function drafts(offers, dismiss) {
  const rows = offers.map(draftRow);
  return banner(
    "caution",
    "There is unsaved work from earlier",
    list(rows, "rows scrolling"),
    dismiss("Later"),
  );
}

function draftRow({ id, name, when, steps, note }) {
  const discard = async () => {
    const question = `The unsaved work on ${name} will be lost for good.`;
    if (await ask("Discard this work?", question, "Discard")) post("discard", { id });
  };
  return el(
    "div",
    { class: "draft" },
    el("span", {}, el("b", {}, name), ` · ${counted(steps, "step")} · ${when}`, note && ` · ${note}`),
    button("Recover", () => post("recover", { id }), { class: "primary" }),
    button("Discard", discard),
  );
}

function messages(texts, dismiss) {
  return banner("news", null, list(texts, "lines scrolling"), dismiss("Dismiss"));
}
