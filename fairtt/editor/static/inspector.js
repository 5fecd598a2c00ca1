// The panel about the selected class: who attends, what can be done, and what the slot pointed at would do.

import { post } from "./api.js";
import { button, el, fill } from "./dom.js";
import { pickUpAndFocus } from "./dragging.js";
import { effectDetails, statusLabel, statusOf } from "./effect.js";
import { canMove, changeRoom, hand, onHand, select } from "./hand.js";
import { isOccupied, list, section, weekLink } from "./parts.js";
import { placing } from "./placing.js";
import { reasonList } from "./sheet.js";
import { state } from "./store.js";
import { capitalised, counted } from "./words.js";

// The server names no more of those who attend.
const MOST_PEOPLE = 40;

const head = el("div", { class: "inspector-head" });
const body = el("div", { class: "inspector-body" });

/** `onMoved(lecture)` is called with a class's new place. */
export function mountInspector(element, onMoved) {
  fill(element, el("div", { class: "inspector" }, head, body));
  onHand((changes) => {
    element.hidden = !hand.meeting;
    if (!hand.meeting) return;
    if ("meeting" in changes || "dropped" in changes) fill(head, heading(), actions());
    if (hand.dropped) placing(body, changes, onMoved);
    else fill(body, hand.isHeld ? preview() : about());
  });
}

function heading() {
  const { heading, where, teachers, audience } = hand.meeting;
  const close = button("×", () => select(null), { class: "quiet inspector-close", "aria-label": "Close" });
  const lines = [where, teachers, audience].filter(Boolean).map((line) => el("p", { class: "muted" }, line));
  return [el("div", { class: "inspector-title" }, el("h2", {}, heading), close), el("div", {}, lines)];
}

function actions() {
  const { meeting, isHeld } = hand;
  const { lecture, locked } = meeting;
  const disabled = !canMove(meeting);
  const move = button("Move", () => pickUpAndFocus(meeting), { class: "primary", disabled });
  const lock = () => post("lock", { lectures: [lecture], locked: !locked });
  return el(
    "div",
    { class: "inspector-actions" },
    isHeld ? button("Cancel", () => select(meeting)) : move,
    lecture.time && [
      button("Change room", changeRoom, { disabled }),
      button(locked ? "Unlock" : "Lock", lock, { "data-key": "lock", disabled: isOccupied(state()) }),
    ],
  );
}

function preview() {
  if (!hand.slots) return el("p", { class: "muted" }, "Trying every slot…");
  const [best, ...others] = hand.pointed?.options ?? [];
  if (!best || best.current) return [instructions(), best && effectDetails(best), about()];
  return [
    el("div", { class: "option-title" }, el("h3", {}, best.words), statusLabel(best)),
    others.length > 0 &&
      el("p", { class: "hint" }, `Drop it to see ${counted(others.length, "other way")} to hold it here.`),
    effectDetails(best),
    statusOf(best) === "blocked" && el("p", { class: "hint" }, "Drop it here to have room made for it."),
  ];
}

function instructions() {
  const key = (name) => el("kbd", {}, name);
  return el(
    "div",
    { class: "instructions" },
    el("p", {}, "Point at a slot to see who gains and who loses. Click it to drop the class there."),
    el("p", { class: "hint" }, key("← ↑ ↓ →"), " choose, ", key("Enter"), " drops, ", key("Esc"), " cancels"),
  );
}

function about() {
  const { locked, changed, marks, people } = hand.meeting;
  const kinds = Map.groupBy(people, (party) => party.kind);
  return [
    locked && el("p", { class: "instructions" }, "Locked: it keeps its time and room. Unlock it to move it."),
    changed &&
      el("p", { class: "muted" }, state().proposal ? "The proposal moves it." : "It has been moved."),
    marks.length > 0 && section("Penalties in this week", reasonList(marks)),
    [...kinds].map(([kind, parties]) => weeksOf(kind, parties)),
    people.length >= MOST_PEOPLE && el("p", { class: "hint" }, `No more than ${MOST_PEOPLE} are listed.`),
  ];
}

function weeksOf(kind, parties) {
  const plural = state().file.kinds.find(({ name }) => name === kind)?.plural ?? kind;
  const links = parties.map(({ name, party }) => weekLink(name, party));
  return section(capitalised(parties.length === 1 ? kind : plural), list(links, "attending"));
}
