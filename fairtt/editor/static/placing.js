// After a drop: the choice among the times that begin in that slot, and then among the rooms.

import { post, succeeded } from "./api.js";
import { announce, button, el, fill } from "./dom.js";
import { briefly, effectDetails, figuresOf, statusLabel, statusOf } from "./effect.js";
import { chooseRoom, chooseTime, hand, select } from "./hand.js";
import { makeRoom } from "./proposal.js";

const times = el("div", {});
const rooms = el("div", {});
const details = el("div", { class: "placing-details" });
const decision = el("div", { class: "decision" });

let shownSlot = null;

/** Redraw only what `changes` touch, so that a list keeps its focus and its scroll. */
export function placing(body, changes, onMoved) {
  if (!("room" in changes)) return;
  if (!body.contains(times) || hand.dropped !== shownSlot) {
    shownSlot = hand.dropped;
    fill(times, timeChoice());
    fill(body, times, rooms, details, decision);
  }
  if ("rooms" in changes) {
    fill(rooms, hand.rooms?.length > 0 && choice("Room", hand.rooms, hand.room, chooseRoom));
  }
  const option = hand.room ?? hand.time;
  fill(details, effectDetails(option));
  fill(decision, decide(option, onMoved));
  if (!body.contains(document.activeElement)) {
    const next = decision.querySelector("button:enabled") ?? rooms.querySelector(":checked");
    (next ?? (isWaiting() ? null : times.querySelector(":checked")))?.focus();
  }
}

function isWaiting() {
  return !hand.rooms && !["blocked", "closed"].includes(statusOf(hand.time));
}

function timeChoice() {
  const { options } = hand.dropped;
  if (options.length > 1) return choice("Time", options, hand.time, chooseTime);
  return el("div", { class: "option-title" }, el("h3", {}, hand.time.words), statusLabel(hand.time));
}

function choice(legend, options, chosen, choose) {
  const name = legend.toLowerCase();
  const row = (option) => {
    const radio = el("input", {
      type: "radio",
      name,
      checked: option === chosen,
      dataset: { room: option.lecture.room ?? "", ...figuresOf(option) },
      onchange: () => choose(option),
    });
    const lines = [option.note, briefly(option).join(" · ")]
      .filter(Boolean)
      .map((line) => el("small", {}, line));
    return el("label", {}, radio, el("b", {}, option.words), statusLabel(option), lines);
  };
  const onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    decision.querySelector("button")?.click();
  };
  const rows = el("div", { class: "option-rows", onkeydown }, options.map(row));
  return el("fieldset", { class: "option-list" }, el("legend", {}, legend), rows);
}

function decide(option, onMoved) {
  const status = statusOf(option);
  if (status === "closed") {
    return el("p", { class: "hint" }, "Moving other classes would not help. Choose another.");
  }
  if (status === "blocked") {
    const search = () => makeRoom(hand.meeting.lecture, option.lecture);
    return button("Make room for this", search, { class: "primary" });
  }
  const disabled = isWaiting() || status === "current";
  return button("Move here", () => move(option, onMoved), { class: "primary", disabled });
}

async function move(option, onMoved) {
  const { meeting, time } = hand;
  select(null);
  onMoved(option.lecture);
  const answer = await post("move", { lecture: meeting.lecture, to: option.lecture });
  if (succeeded(answer)) announce(`${meeting.heading} is now at ${time.words}, ${option.words}.`);
}
