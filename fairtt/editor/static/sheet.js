// What stands above a week's grid: whose it is, the reasons for its penalty, and the classes without a place.

import { button, el } from "./dom.js";
import { pickingHandlers } from "./dragging.js";
import { lectureKey } from "./hand.js";
import { list } from "./parts.js";
import { capitalised, counted } from "./words.js";

export function sheetHead(week, state, showSections) {
  const about = [capitalised(week.kind), week.note].filter(Boolean).join(" · ");
  const penalty = el("b", { dataset: { figure: "penalty" } }, week.penalty);
  return el(
    "header",
    { class: "sheet-head" },
    el("h2", { tabindex: -1, "data-key": "name" }, week.name),
    el(
      "p",
      { class: "muted", title: about },
      about,
      el("span", { class: "on-paper" }, ` · ${state.file.title}`),
    ),
    week.penalty !== null && el("p", { class: "sheet-penalty" }, "Penalty ", penalty),
    week.hasSeats && button("Sections", showSections),
    button("Print", () => window.print(), { "aria-label": "Print this week" }),
  );
}

export function readOnlyNotice({ job, proposal }) {
  if (job) return el("p", { class: "read-only" }, "Read-only while the search runs.");
  return proposal && el("p", { class: "read-only" }, "A proposal, read-only until you accept or reject it.");
}

export function reasonList(reasons, days = []) {
  const onDay = (text, day) => (day && !text.includes(day) ? `${text}, on ${day}` : text);
  const reason = ({ penalty, text, day }) => [
    el("span", { class: "penalty-mark" }, `+${penalty}`),
    " for ",
    onDay(text, days[day]),
  ];
  return reasons.length > 0 && list(reasons.map(reason), "week-reasons");
}

export function tray({ timetable, proposal }) {
  const { unplaced } = timetable;
  if (proposal || unplaced.length === 0) return null;
  const title = `${counted(unplaced.length, "class has", "classes have")} no place`;
  const courses = [...Map.groupBy(unplaced, lectureKey)];
  return el("div", { class: "tray" }, el("h3", {}, title), el("div", {}, courses.map(trayButton)));
}

function trayButton([key, lectures]) {
  const [lecture] = lectures;
  const meeting = { lecture, heading: lecture.course, where: "No place yet", marks: [], people: [] };
  const label = lectures.length > 1 ? `${lecture.course} × ${lectures.length}` : lecture.course;
  const dataset = { key, lecture: key, course: lecture.course };
  return el("button", { type: "button", dataset, ...pickingHandlers(meeting) }, label);
}
