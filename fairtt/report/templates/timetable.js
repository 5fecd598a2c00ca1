"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const PAGE = data.numerous.length ? 10 : 100;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

const closure = ([day, start, end, weeks]) => ({ day, start, end, weeks });
const breaks = data.breaks.map(closure);
const slots = data.slots.map(([name, times]) => ({ name, times }));
const { texts } = data;
const meetings = data.meetings.map(([title, room, teachers, when, day, start, end]) => ({
  title: texts[title],
  room: texts[room],
  teachers: texts[teachers],
  when: texts[when],
  day,
  start,
  end,
  key: folded(texts[title]),
}));
const lists = data.lists.map((held) => held.map((index) => meetings[index]));
const weeks = data.parties.map(([kind, name, closed, penalty, held, note]) => ({
  kind: texts[kind],
  name,
  penalty,
  note: texts[note],
  key: folded(data.byId ? `${texts[kind]} ${name}` : name),
  closed: closed.map(closure),
  meetings: lists[held],
  charges: [],
}));
for (const [who, penalty, reason, held, at] of data.charges) {
  const text = `+${penalty} for ${texts[reason]}`;
  const charge = { text, at, meetings: held.map((index) => meetings[index]) };
  for (const party of who) weeks[party].charges.push(charge);
}
// Nobody leafs through thousands, so the worst off come first.
if (data.numerous.length) weeks.sort((one, other) => (other.penalty ?? -1) - (one.penalty ?? -1));
let matching = [];

// Names only ever become text nodes.
function add(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  child.className = className;
  return child;
}

// The slot at which each row starts, and the end of the last row.
function edgesOf(week, closures) {
  if (!data.fine) return [...slots.keys(), slots.length];
  const used = week.meetings.flatMap(({ start, end }) => [start, end]);
  for (const { at } of week.charges) if (at) used.push(at[1], at[1] + 1);
  const first = Math.min(...used);
  const last = Math.max(...used);
  const closed = closures.flatMap(({ start, end }) => [start, end]).filter((slot) => first < slot && slot < last);
  return [...new Set([...used, ...closed])].sort((one, other) => one - other);
}

function hours(start, end) {
  const first = slots[start];
  const last = slots[end - 1];
  if (first.times && last.times) return `${first.times[0]}\u2013${last.times[1]}`;
  return first === last ? first.name : `${first.name} to ${last.name}`;
}

// Returns the cells by day and by the slot at which their row starts.
function drawTable(section, edges) {
  const table = add(section, "table");
  const header = add(table, "tr");
  for (const day of ["", ...data.days]) add(header, "th", day);
  const cells = data.days.map(() => new Map());
  edges.slice(0, -1).forEach((start, index) => {
    const row = add(table, "tr");
    add(row, "th", hours(start, edges[index + 1]));
    for (const ofDay of cells) ofDay.set(start, add(row, "td"));
  });
  return cells;
}

function rowsOf(cells, { day, start, end }) {
  return [...cells[day].keys()].filter((slot) => start <= slot && slot < end);
}

// A long meeting takes over the cells below its first. Meetings that overlap share one block.
function mergeCells(cells, held) {
  for (const meeting of [...held].sort((one, other) => one.start - other.start)) {
    const ofDay = cells[meeting.day];
    const block = ofDay.get(meeting.start);
    for (const slot of rowsOf(cells, meeting)) {
      if (ofDay.get(slot) === block) continue;
      ofDay.get(slot).remove();
      ofDay.set(slot, block);
      block.rowSpan++;
    }
  }
}

function drawMeeting(cell, meeting, kind) {
  const lecture = add(cell, "div", "", "lecture");
  add(lecture, "b", meeting.title);
  const details = [];
  if (meeting.room && kind !== "room") details.push(data.byId ? `room ${meeting.room}` : meeting.room);
  if (meeting.teachers && kind !== "teacher") details.push(meeting.teachers);
  add(lecture, "span", details.join(", "));
  if (meeting.when) add(lecture, "span", meeting.when);
}

function penaltyInWords(penalty) {
  return data.counted ? `${penalty} ${data.counted[penalty === 1 ? 0 : 1]}` : `penalty ${penalty}`;
}

function draw(week) {
  const section = add(byId("weeks"), "section", "", "week");
  const heading = add(section, "h3", `${week.kind[0].toUpperCase()}${week.kind.slice(1)} ${week.name}`);
  if (week.penalty) add(heading, "span", penaltyInWords(week.penalty), "mark");
  if (week.note) add(heading, "span", week.note, "note");
  if (data.fine && !week.meetings.length) {
    add(section, "p", "Nothing is scheduled.", "note");
    return;
  }
  const closures = [...breaks, ...week.closed];
  const cells = drawTable(section, edgesOf(week, closures));
  const cellsOf = (stretch) => new Set(rowsOf(cells, stretch).map((slot) => cells[stretch.day].get(slot)));
  for (const always of closures.filter((one) => !one.weeks)) {
    for (const cell of cellsOf(always)) cell.className = "closed";
  }
  mergeCells(cells, week.meetings);
  for (const meeting of week.meetings) {
    const cell = cells[meeting.day].get(meeting.start);
    drawMeeting(cell, meeting, week.kind);
    for (const charge of week.charges) {
      if (!charge.at && charge.meetings.includes(meeting)) add(cell, "div", charge.text, "mark");
    }
  }
  for (const charge of week.charges) {
    if (charge.at) {
      const [day, slot] = charge.at;
      add(cells[day].get(slot), "div", charge.text, "mark");
    } else if (!charge.meetings.some((meeting) => week.meetings.includes(meeting))) {
      add(section, "div", charge.text, "mark");
    }
  }
  for (const sometimes of closures.filter((one) => one.weeks)) {
    for (const cell of cellsOf(sometimes)) add(cell, "div", `closed in ${sometimes.weeks}`, "closed");
  }
}

function showUpTo(count) {
  matching.slice(byId("weeks").childElementCount, count).forEach(draw);
  const shown = byId("weeks").childElementCount;
  byId("count").textContent = matching.length ? `${shown} of ${matching.length} grids.` : "Nothing matches.";
  document.body.classList.toggle("partial", shown < matching.length);
  byId("more").hidden = shown === matching.length;
}

// The weeks whose name matches, and then those with a meeting that does.
function find(candidates, matches) {
  const held = new Set(meetings.filter(matches));
  const named = new Set(candidates.filter(matches));
  const holding = candidates.filter((week) => !named.has(week) && week.meetings.some((one) => held.has(one)));
  return [...named, ...holding];
}

function search() {
  const wanted = folded(byId("search").value.trim());
  const kind = byId("kind").value;
  const candidates = weeks.filter((week) => !kind || week.kind === kind);
  // Among ids, 12 is not meant to find 120, unless nothing else matches.
  const asWords = ({ key }) => ` ${key} `.replaceAll(", ", " ").includes(` ${wanted} `.replaceAll(", ", " "));
  matching = data.byId && wanted ? find(candidates, asWords) : [];
  if (!matching.length) matching = find(candidates, ({ key }) => key.includes(wanted));
  document.body.classList.toggle("filtered", Boolean(wanted || kind));
  byId("weeks").replaceChildren();
  showUpTo(PAGE);
}

// A numerous kind is printed only as far as it is on show.
function preparePrint() {
  if (!matching.some((week) => data.numerous.includes(week.kind))) showUpTo(matching.length);
}

function linkToWeek(cell) {
  const name = cell.textContent;
  cell.textContent = "";
  add(cell, "button", name, "link").addEventListener("click", () => {
    byId("search").value = name;
    byId("kind").value = "";
    search();
    byId("search").scrollIntoView();
  });
}

if (data.byId) document.querySelectorAll("#worst td:first-child, .pair td:first-child").forEach(linkToWeek);
byId("search").addEventListener("input", search);
byId("kind").addEventListener("change", search);
byId("marks").addEventListener("change", (event) => document.body.classList.toggle("plain", !event.target.checked));
byId("more").addEventListener("click", () => showUpTo(byId("weeks").childElementCount + PAGE));
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", preparePrint);
search();
