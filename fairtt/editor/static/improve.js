// The Improve tab: locks, the search that changes little, and what a search proposes.

import { post } from "./api.js";
import { button, el, fill } from "./dom.js";
import { form, isOccupied, section, submitButton } from "./parts.js";
import { proposalDetails } from "./proposal.js";
import { ChangeLimit, SearchTime } from "./searching.js";
import { subscribe } from "./store.js";
import { counted } from "./words.js";

export function mountImprove(element) {
  const limit = new ChangeLimit(10);
  const time = new SearchTime(10);
  const start = submitButton("Improve the rest");
  const improve = () => post("improve", { seconds: time.seconds(), maxChanges: limit.changes() });
  const search = section(
    "A fairer timetable, with few changes",
    el("p", { class: "muted" }, "Locked classes stay where they are. You see every move before you accept."),
    form(improve, el("div", { class: "columns" }, limit.field, time.field), start),
  );
  const locks = el("div");
  const proposal = el("div");
  fill(element, proposal, search, locks);

  subscribe((state) => {
    start.disabled = isOccupied(state);
    search.hidden = Boolean(state.proposal);
    fill(proposal, state.proposal && proposalDetails(state.proposal));
    fill(locks, state.timetable && !state.proposal && describeLocks(state));
  });
}

function describeLocks(state) {
  const count = state.timetable.locks;
  const unlock = () => post("lock", { all: true, locked: false });
  return section(
    count ? `${counted(count, "class", "classes")} locked` : "No class is locked",
    el("p", { class: "muted" }, "Select a class in the week and press Lock to hold its time and room."),
    count > 0 && el("div", {}, button("Unlock all", unlock, { disabled: isOccupied(state) })),
  );
}
