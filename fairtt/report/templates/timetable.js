"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const PAGE = data.numerous.length ? 10 : 100;
const LANE_SHARE = 0.85; // of a day's width
const HOURS_WIDTH = 10; // percent
const MINUTE_HEIGHT = 0.8; // pixels
const LONGEST_PAUSE = 10; // minutes; such a row is too low for its hours
const LONGEST_ROW = 90; // minutes, beyond which a row grows no higher
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

const closure = ([day, start, end, weeks]) => ({ day, start, end, weeks });
const breaks = data.breaks.map(closure);
const slots = data.slots.map(([name, times, label]) => ({ name, times, label }));
const { texts } = data;
const meetings = data.meetings.map(([title, room, teachers, when, day, start, end, audience]) => ({
  title: texts[title],
  room: texts[room],
  teachers: texts[teachers],
  when: texts[when],
  audience: texts[audience],
  day,
  start,
  end,
  key: folded(texts[title]),
}));
const lists = data.lists.map((held) => held.map((index) => meetings[index]));
const weeks = data.parties.map(([kind, name, closed, penalty, held, note, members]) => ({
  kind: texts[kind],
  name,
  penalty,
  note: texts[note],
  members: members.map((member) => texts[member]),
  key: folded(data.byId ? `${texts[kind]} ${name}` : name),
  fullName: folded(`${texts[kind]} ${name}`),
  closed: closed.map(closure),
  meetings: lists[held],
  charges: [],
  lanes: new Map(), // of the meetings that stand side by side
}));
for (const [party, lanes] of data.lanes) {
  for (const [index, lane] of lanes) weeks[party].lanes.set(meetings[index], lane);
}
for (const [index, mark] of data.moves) meetings[index].moved = texts[mark];
for (const party of data.changed) weeks[party].changed = true;
for (const [who, penalty, reason, held, at, label, free] of data.charges) {
  const text = `+${penalty} for ${texts[reason]}`;
  const charge = { text, at, label: texts[label], free: free.map(closure), meetings: held.map((index) => meetings[index]) };
  for (const party of who) weeks[party].charges.push(charge);
}
weeks.sort((one, other) => data.kinds.indexOf(one.kind) - data.kinds.indexOf(other.kind));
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
  for (const { free } of week.charges) used.push(...free.flatMap(({ start, end }) => [start, end]));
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

function minutesBetween(start, end) {
  const minute = (time) => time.split(":").reduce((hour, past) => 60 * hour + Number(past));
  return minute(slots[end - 1].times[1]) - minute(slots[start].times[0]);
}

function lanesOn(week, day) {
  return [...week.lanes].filter(([meeting]) => meeting.day === day);
}

// Returns the cells by day, by lane, and by the slot at which their row starts.
// A row is divided into lanes only where meetings stand side by side.
function drawTable(section, week, edges) {
  const table = add(section, "table");
  const sharing = data.days.map((_, day) => lanesOn(week, day));
  const widths = sharing.map((held) => Math.max(0, ...held.map(([, lane]) => lane)) + 1);
  // A table takes its columns' widths from these. A lane is narrower than a day.
  const shares = widths.flatMap((lanes) => Array(lanes).fill(lanes > 1 ? LANE_SHARE : 1));
  const whole = shares.reduce((sum, share) => sum + share, 0);
  const columns = add(table, "colgroup");
  const percents = shares.map((share) => ((100 - HOURS_WIDTH) * share) / whole);
  for (const percent of [HOURS_WIDTH, ...percents]) add(columns, "col").style.width = `${percent}%`;
  const header = add(table, "tr");
  add(header, "th");
  data.days.forEach((name, day) => (add(header, "th", name).colSpan = widths[day]));
  const cells = widths.map((lanes) => Array.from({ length: lanes }, () => new Map()));
  edges.slice(0, -1).forEach((start, index) => {
    const row = add(table, "tr");
    const end = edges[index + 1];
    const minutes = data.toScale && slots[start].times ? minutesBetween(start, end) : null;
    if (minutes) row.style.height = `${MINUTE_HEIGHT * Math.min(minutes, LONGEST_ROW)}px`;
    const isPause = minutes && minutes <= LONGEST_PAUSE;
    const when = add(row, "th", isPause ? "" : hours(start, end));
    if (slots[start].label) add(when, "div", slots[start].label, "label");
    cells.forEach((lanes, day) => {
      const divided = sharing[day].some(([meeting]) => meeting.start <= start && start < meeting.end);
      for (const lane of divided ? lanes : lanes.slice(0, 1)) {
        const cell = add(row, "td");
        cell.colSpan = divided ? 1 : lanes.length;
        cell.classList.toggle("lane", divided);
        cell.classList.toggle("first", lane === lanes[0]);
        lane.set(start, cell);
      }
    });
  });
  return cells;
}

function rowsOf(lane, { start, end }) {
  return [...lane.keys()].filter((slot) => start <= slot && slot < end);
}

// A long meeting takes over the cells below its first. Meetings that overlap in a lane share one block.
function mergeCells(laneOf, held) {
  for (const meeting of [...held].sort((one, other) => one.start - other.start)) {
    const lane = laneOf(meeting);
    const block = lane.get(meeting.start);
    for (const slot of rowsOf(lane, meeting)) {
      if (lane.get(slot) === block) continue;
      lane.get(slot).remove();
      lane.set(slot, block);
      block.rowSpan++;
    }
  }
}

function drawMeeting(cell, meeting, { kind, name }) {
  const lecture = add(cell, "div", "", "lecture");
  add(lecture, "b", meeting.title);
  if (meeting.audience && meeting.audience !== name && kind !== "curriculum") add(lecture, "span", meeting.audience, "audience");
  const details = [];
  if (meeting.room && kind !== "room") details.push(data.byId ? `room ${meeting.room}` : meeting.room);
  if (meeting.teachers && kind !== "teacher") details.push(meeting.teachers);
  add(lecture, "span", details.join(", "));
  if (meeting.when) add(lecture, "span", meeting.when);
  if (meeting.moved) add(lecture, "div", meeting.moved, "moved");
}

function penaltyInWords(penalty) {
  return data.counted ? `${penalty} ${data.counted[penalty === 1 ? 0 : 1]}` : `penalty ${penalty}`;
}

function draw(week) {
  const section = add(byId("weeks"), "section", "", "week");
  const heading = add(section, "h3", `${week.kind[0].toUpperCase()}${week.kind.slice(1)} ${week.name}`);
  if (week.penalty) add(heading, "span", penaltyInWords(week.penalty), "mark");
  if (week.changed) add(heading, "span", "changed", "moved");
  if (week.note) add(heading, "span", week.note, "note");
  if (data.fine && !week.meetings.length) add(section, "p", "Nothing is scheduled.", "note");
  else drawWeek(section, week);
  if (week.members.length) {
    const list = add(section, "ol", "", "members");
    for (const member of week.members) add(list, "li", member);
  }
}

function drawWeek(section, week) {
  const closures = [...breaks, ...week.closed];
  const cells = drawTable(section, week, edgesOf(week, closures));
  const laneOf = (meeting) => cells[meeting.day][week.lanes.get(meeting) ?? 0];
  const cellsOf = (stretch) => new Set(cells[stretch.day].flatMap((lane) => rowsOf(lane, stretch).map((slot) => lane.get(slot))));
  for (const always of closures.filter((one) => !one.weeks)) {
    for (const cell of cellsOf(always)) cell.classList.add("closed");
  }
  mergeCells(laneOf, week.meetings);
  for (const meeting of week.meetings) {
    const cell = laneOf(meeting).get(meeting.start);
    drawMeeting(cell, meeting, week);
    const own = week.charges.filter((charge) => !charge.at && charge.meetings.includes(meeting));
    for (const mark of own.filter((charge) => !charge.label)) add(cell, "div", mark.text, "mark");
    for (const label of new Set(own.map((charge) => charge.label).filter(Boolean))) add(cell, "div", label, "mark");
  }
  for (const charge of week.charges) {
    if (charge.at) {
      const [day, slot] = charge.at;
      add(cells[day][0].get(slot), "div", charge.text, "mark");
    } else if (charge.label || !charge.meetings.some((meeting) => week.meetings.includes(meeting))) {
      add(section, "div", charge.text, "mark");
    }
    for (const { day, start } of charge.free) {
      const lanes = cells[day].map((lane) => lane.get(start)).filter(Boolean);
      const empty = lanes.find((cell) => !cell.querySelector(".lecture"));
      // In other weeks a class may have the slot, and then the words under the grid must do.
      if (empty) add(empty, "div", charge.label, "mark");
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
  const onlyChanged = byId("changed")?.checked;
  const candidates = weeks.filter((week) => week.kind && (!kind || week.kind === kind) && (!onlyChanged || week.changed));
  // Among ids, 12 is not meant to find 120, unless nothing else matches.
  const asWords = ({ key }) => ` ${key} `.replaceAll(", ", " ").includes(` ${wanted} `.replaceAll(", ", " "));
  matching = data.byId && wanted ? find(candidates, asWords) : candidates.filter((week) => week.fullName === wanted);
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

if (data.byId || data.numerous.length) document.querySelectorAll("#worst td:first-child, .pair td:first-child").forEach(linkToWeek);
byId("search").addEventListener("input", search);
byId("kind").addEventListener("change", search);
byId("changed")?.addEventListener("change", search);
byId("marks")?.addEventListener("change", (event) => document.body.classList.toggle("plain", !event.target.checked));
byId("more").addEventListener("click", () => showUpTo(byId("weeks").childElementCount + PAGE));
byId("print").addEventListener("click", () => print());
addEventListener("beforeprint", preparePrint);
search();
