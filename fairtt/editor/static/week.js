// The week of the selected party. It is drawn anew only for another party or another revision.

import { get } from "./api.js";
import { announce, el, fill } from "./dom.js";
import { pickingHandlers } from "./dragging.js";
import { weekGrid } from "./grid.js";
import { hand, lectureKey, onHand, select } from "./hand.js";
import { mountInspector } from "./inspector.js";
import { Scale, splitClock } from "./scale.js";
import { seatChoices } from "./seats.js";
import { readOnlyNotice, reasonList, sheetHead, tray } from "./sheet.js";
import { drawOutlines, drawSlots, useGrid } from "./slots.js";
import { selectedParty, selectParty, state, subscribe } from "./store.js";

const sheet = el("div", { class: "sheet" });
const seats = el("div", { class: "seats", hidden: true });

let root;
let asked = null;
let shownRevision = null;
let selectedKey = null;
// The lecture that takes the focus when the week is next drawn.
let movedKey = null;

export function mountWeek(element, inspector) {
  root = element;
  fill(root, sheet, seats);
  mountInspector(inspector, (lecture) => {
    movedKey = lectureKey(lecture);
  });
  onHand((changes) => followHand(changes, inspector));
  document.addEventListener("keydown", onEscape);
  subscribe(update);
}

function update({ timetable, revision, job }) {
  if (!timetable) {
    asked = null;
    if (hand.meeting) select(null);
  } else if (selectedParty() === null) {
    selectParty(firstParty());
  } else if (asked?.party !== selectedParty() || asked.revision !== revision) {
    // Previews are of one revision. They hold in any party's week, so a class can be carried to another.
    // A search has its results in the panel, which the inspector would cover.
    if (hand.meeting && asked?.revision !== revision) select(job ? null : hand.meeting);
    load({ party: selectedParty(), revision });
  }
}

function firstParty() {
  return state().timetable.worstOff[0]?.party ?? 0;
}

async function load(question) {
  const { party } = question;
  asked = question;
  root.setAttribute("aria-busy", true);
  const week = await get("week", { party }, { quiet: true });
  if (asked !== question) return;
  if (week.error) {
    showFailure(week.error, party);
    return;
  }
  draw(week, question.revision);
  if (week.hasSeats) {
    const answer = await get("seats", { party });
    if (asked !== question) return;
    fill(seats, seatChoices(party, answer.seats ?? []));
  }
  root.setAttribute("aria-busy", false);
}

function showFailure(error, party) {
  // A file that was read again may have lost this party.
  if (party !== firstParty()) {
    selectParty(firstParty());
    return;
  }
  asked = null;
  seats.hidden = true;
  fill(sheet, el("p", { class: "muted" }, error));
  root.setAttribute("aria-busy", false);
}

function draw(week, revision) {
  const scale = new Scale(week.rows);
  const meetings = week.meetings.map((meeting) => ({
    ...meeting,
    where: whereIs(meeting, week.days, scale),
  }));
  const grid = weekGrid({ ...week, meetings }, scale, pickingHandlers);
  const hadFocus = sheet.contains(document.activeElement);
  const head = sheetHead(week, state(), showSections);
  fill(sheet, head, readOnlyNotice(state()), reasonList(week.reasons, week.days), tray(state()), grid);
  useGrid(grid, scale);
  if (sheet.dataset.party !== String(week.party)) {
    fill(seats);
    root.scrollTo(0, 0);
  }
  seats.hidden = !week.hasSeats;
  Object.assign(sheet.dataset, { party: week.party, revision });
  if (revision !== shownRevision && hand.meeting && !hand.isHeld) {
    select(meetings.find(({ lecture }) => lectureKey(lecture) === selectedKey) ?? null);
  }
  shownRevision = revision;
  markSelected();
  if (movedKey || (hadFocus && !sheet.contains(document.activeElement))) focusLecture(movedKey);
  movedKey = null;
}

function whereIs({ lecture, when, room, start, end }, days, scale) {
  const names = lecture.time.days.map((day) => days[day]).join(", ");
  const [clock, weeks] = splitClock(when);
  return [`${names} ${clock || scale.hours(start, end)}`, weeks, room].filter(Boolean).join(" · ");
}

function showSections() {
  seats.scrollIntoView();
  seats.querySelector("h3")?.focus();
}

function followHand(changes, inspector) {
  const focused = document.activeElement;
  const earlierKey = selectedKey;
  if ("slots" in changes) drawSlots();
  else drawOutlines();
  if (!("meeting" in changes)) return;
  selectedKey = hand.meeting && lectureKey(hand.meeting.lecture);
  markSelected();
  const isFocusLost = !focused.isConnected || focused === document.body;
  if (isFocusLost || (inspector.hidden && inspector.contains(focused))) focusLecture(earlierKey);
}

function buttonsOf(key) {
  return [...sheet.querySelectorAll("[data-lecture]")].filter((button) => button.dataset.lecture === key);
}

function markSelected() {
  for (const button of sheet.querySelectorAll("[data-lecture]")) {
    button.setAttribute("aria-current", button.dataset.lecture === selectedKey);
  }
}

function focusLecture(key) {
  (buttonsOf(key)[0] ?? sheet.querySelector("h2"))?.focus({ preventScroll: true });
}

function onEscape(event) {
  if (event.key !== "Escape" || !hand.meeting || document.querySelector("dialog[open]")) return;
  if (hand.isHeld) announce(`${hand.meeting.heading} stays where it was.`);
  select(hand.isHeld ? hand.meeting : null);
}
