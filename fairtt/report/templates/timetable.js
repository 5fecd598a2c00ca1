"use strict";
const PAGE = 100;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

const ofCourse = data.courses.map(() => []);
const ofRoom = data.rooms.map(() => []);
for (const lecture of data.lectures) {
  ofCourse[lecture[0]].push(lecture);
  ofRoom[lecture[2]]?.push(lecture);
}
const weeks = [
  ...data.groups.map(([kind, name, courses, marks, closed]) => (
    { kind, name, marks, closed, lectures: courses.flatMap((course) => ofCourse[course]) })),
  ...data.rooms.map(([name, closed], room) => (
    { kind: "room", name, marks: null, closed, lectures: ofRoom[room] })),
];
let matching = [];

// Names only ever become text nodes.
function add(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  child.className = className;
  return child;
}

function draw(week) {
  const section = add(byId("weeks"), "section", "", "week");
  const heading = add(section, "h3", `${week.kind[0].toUpperCase()}${week.kind.slice(1)} ${week.name}`);
  const table = add(section, "table");
  const header = add(table, "tr");
  for (const day of ["", ...data.days]) add(header, "th", day);
  const cells = [];
  data.slots.forEach((name, slot) => {
    const row = add(table, "tr");
    add(row, "th", name);
    data.days.forEach((_, day) => { cells[day * data.slots.length + slot] = add(row, "td"); });
  });
  for (const period of week.closed) cells[period].className = "closed";
  // A long lecture takes over the cells below its first, so that it is one block.
  for (const [course, period] of [...week.lectures].sort((one, other) => one[1] - other[1])) {
    const end = Math.min(period + data.courses[course][3], period - period % data.slots.length + data.slots.length);
    for (let below = period + 1; below < end; below++) {
      if (cells[below] === cells[period]) continue;
      cells[below].remove();
      cells[below] = cells[period];
      cells[period].rowSpan++;
    }
  }
  let sum = 0;
  const mark = ([period, penalty, label]) => {
    add(cells[period], "div", `+${penalty} for ${data.labels[label]}`, "mark");
    sum += penalty;
  };
  for (const [course, period, room] of week.lectures) {
    const [name, teacher, marks] = data.courses[course];
    const lecture = add(cells[period], "div", "", "lecture");
    add(lecture, "b", name);
    const where = data.rooms[room]?.[0];
    const details = { curriculum: [where, teacher], teacher: [where], room: [teacher] };
    add(lecture, "span", details[week.kind].filter(Boolean).join(", "));
    marks.filter(([at]) => at === period).forEach(mark);
  }
  week.marks?.forEach(mark);
  if (week.marks && sum) add(heading, "span", `penalty ${sum}`, "mark");
}

function showUpTo(count) {
  matching.slice(byId("weeks").childElementCount, count).forEach(draw);
  const shown = byId("weeks").childElementCount;
  byId("count").textContent = matching.length ? `${shown} of ${matching.length} grids.` : "Nothing matches.";
  byId("more").hidden = shown === matching.length;
}

function search() {
  const wanted = folded(byId("search").value.trim());
  const kind = byId("kind").value;
  const courses = data.courses.map(([name]) => folded(name).includes(wanted));
  const candidates = weeks.filter((week) => !kind || week.kind === kind);
  const named = new Set(candidates.filter((week) => folded(week.name).includes(wanted)));
  const holding = candidates.filter((week) => !named.has(week) && week.lectures.some(([c]) => courses[c]));
  matching = [...named, ...holding];
  document.body.classList.toggle("filtered", Boolean(wanted || kind));
  byId("weeks").replaceChildren();
  showUpTo(PAGE);
}

byId("search").addEventListener("input", search);
byId("kind").addEventListener("change", search);
byId("marks").addEventListener("change", (event) => document.body.classList.toggle("plain", !event.target.checked));
byId("more").addEventListener("click", () => showUpTo(byId("weeks").childElementCount + PAGE));
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", () => showUpTo(matching.length));
search();
