// A week as columns of days, in which classes and closed times stand at the height of their slots.

import { el, svg } from "./dom.js";
import { lectureKey } from "./hand.js";
import { percent, splitClock } from "./scale.js";

const LEAST_CLASS_PX = 52;
const LEAST_LANE_PX = 64;
const USUAL_HEIGHT_PX = 440;
const GREATEST_HEIGHT_PX = 1400;

/** `handlers(meeting)` gives the listeners of a class's button. */
export function weekGrid(week, scale, handlers) {
  const height = leastHeight(week, scale);
  const labelled = scale.ticks(height);
  const columns = week.days.map((_, day) => columnWidth(week.meetings.filter((one) => one.day === day)));
  const grid = el(
    "div",
    { class: "week-grid" },
    el("div", { class: "day-name" }),
    week.days.map((name) => el("div", { class: "day-name", "aria-hidden": true }, name)),
    el(
      "div",
      { class: "hours", "aria-hidden": true },
      labelled.map((row) => hourLabel(row, scale)),
    ),
    week.days.map((name, day) =>
      el(
        "div",
        { class: "day", role: "group", "aria-label": name, dataset: { column: day } },
        labelled.map((row) => el("div", { class: "rule", style: { top: percent(scale.at(row.start)) } })),
        dayContents(week, day, scale, handlers),
      ),
    ),
  );
  grid.style.setProperty("--days", columns.join(" "));
  grid.style.setProperty("--least-height", `${height}px`);
  return grid;
}

function leastHeight(week, scale) {
  const shares = week.meetings.map((meeting) => scale.share(meeting));
  const needed = LEAST_CLASS_PX / Math.min(1, ...shares);
  return Math.min(GREATEST_HEIGHT_PX, Math.max(USUAL_HEIGHT_PX, needed));
}

function hourLabel(row, scale) {
  const [clock, name] = splitClock(row.label);
  const [first, ...rest] = [...clock.split("–"), name].filter(Boolean);
  const lines = [el("b", {}, first), rest.map((line) => el("small", {}, line))];
  return el("div", { class: "hour", style: scale.place(row), title: row.label }, lines);
}

function columnWidth(meetings) {
  const lanes = Math.max(1, ...meetings.map((meeting) => meeting.lanes));
  return `minmax(min(${lanes * LEAST_LANE_PX}px, var(--widest-day)), ${(lanes + 1) / 2}fr)`;
}

function dayContents(week, day, scale, handlers) {
  const today = (things) => things.filter((thing) => thing.day === day);
  const meetings = today(week.meetings).sort(
    (one, other) => one.start - other.start || one.lane - other.lane,
  );
  const isFreeAt = (slot) => !meetings.some(({ start, end }) => start <= slot && slot < end);
  const gaps = today(week.reasons).filter(({ slot }) => slot !== null && isFreeAt(slot));
  return [
    today(week.closed).map((closed) => closedTime(closed, scale)),
    [...Map.groupBy(gaps, (gap) => gap.slot)].map(([slot, reasons]) => gapMark(slot, reasons, scale)),
    meetings.map((meeting) => meetingButton(meeting, week, scale, handlers(meeting))),
  ];
}

function closedTime(closed, scale) {
  const words = closed.weeks ? `Closed, ${closed.weeks}` : "Closed";
  return el("div", { class: "closed-time", style: scale.place(closed), title: words }, el("span", {}, words));
}

function gapMark(slot, reasons, scale) {
  const row = scale.rowAt(slot);
  const lines = reasons.map(({ penalty, text }) => el("span", {}, `+${penalty} for ${text}`));
  return row && el("div", { class: "gap", style: scale.place(row), title: inWords(reasons) }, lines);
}

function inWords(reasons) {
  return reasons.map(({ penalty, text }) => `+${penalty} for ${text}`).join("\n");
}

function meetingButton(meeting, week, scale, handlers) {
  const { lecture, heading, room, teachers, audience, when, day, start, locked, changed, marks } = meeting;
  const lanes = Math.max(1, meeting.lanes);
  const [clock, weeks] = splitClock(when);
  // Flags take a line of a small card, and the room must not be what gives way.
  const isFlagged = marks.length > 0 || changed || locked;
  const place = isFlagged ? [room, weeks] : [weeks, room];
  const details = [...place, clock, teachers, audience].filter((text) => text && text !== week.name);
  const states = [meeting.lacksRoom && "no room", locked && "locked", changed && "changed", inWords(marks)];
  const description = [heading, meeting.where, teachers, audience, ...states].filter(Boolean);
  const key = lectureKey(lecture);
  const attributes = {
    type: "button",
    class: "meeting",
    title: description.join("\n"),
    "aria-label": description.join(", "),
    style: { ...scale.place(meeting), left: percent(meeting.lane / lanes), width: percent(1 / lanes) },
    dataset: {
      key: `${key} ${day}`,
      lecture: key,
      course: lecture.course,
      day,
      start,
      room,
      locked,
      changed,
    },
    ...handlers,
  };
  const penalty = marks.reduce((sum, mark) => sum + mark.penalty, 0);
  const flags = [
    marks.length > 0 && el("span", { class: "penalty-mark" }, `+${penalty}`),
    changed && el("span", { class: "changed-mark" }, "changed"),
    locked && padlock(),
  ];
  const lines = [
    el("b", {}, heading),
    meeting.lacksRoom && el("small", { class: "no-room" }, "no room"),
    details.map((text) => el("small", {}, text)),
  ];
  const words = el("span", {}, lines);
  const face = [el("span", { class: "meeting-words" }, words), el("span", { class: "flags" }, flags)];
  return el("button", attributes, el("span", { class: "meeting-face" }, face));
}

function padlock() {
  const shape = "M3 5V4a3 3 0 0 1 6 0v1h1.5v6.5h-9V5zm1.5 0h3V4a1.5 1.5 0 0 0-3 0z";
  const attributes = { class: "padlock", viewBox: "0 0 12 12", "aria-hidden": true };
  return svg("svg", attributes, svg("path", { d: shape, "fill-rule": "evenodd" }));
}
