// The list of everyone and everything that has a week, with the worst-off first.

import { get } from "./api.js";
import { button, el, fill } from "./dom.js";
import { selectedParty, selectParty, state, subscribe } from "./store.js";
import { capitalised } from "./words.js";

const TYPING_PAUSE_MS = 120;

const search = el("input", {
  type: "search",
  "aria-label": "Search",
  placeholder: "Search a name or course",
});
const kinds = el("div", { class: "kinds", role: "group", "aria-label": "Kind" });
const results = el("div", { class: "parties" });

let kind = "";
let fileName = null;
let asked = null;

export function mountPeople(element) {
  const columns = el(
    "div",
    { class: "parties-head" },
    el("span", {}, "Worst-off first"),
    el("span", {}, "Penalty"),
  );
  fill(
    element,
    el("div", { class: "people" }, el("div", { class: "finder" }, search, kinds), columns, results),
  );
  let pause;
  search.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(load, TYPING_PAUSE_MS);
  });
  search.addEventListener("keydown", onSearchKey);
  results.addEventListener("keydown", onListKey);
  subscribe(update);
}

function update({ file, timetable }) {
  if (!timetable) return;
  if (file.name !== fileName) {
    fileName = file.name;
    search.value = "";
    kind = "";
  }
  drawKinds();
  markSelected();
  load();
}

function drawKinds() {
  const choices = [{ name: "", plural: "all" }, ...state().file.kinds];
  fill(kinds, choices.map(kindButton));
}

function kindButton({ name, plural }) {
  const choose = () => {
    kind = name;
    drawKinds();
    load();
  };
  return button(capitalised(plural), choose, { "aria-pressed": name === kind, dataset: { kind: name } });
}

async function load() {
  const query = { q: search.value.trim(), kind };
  const question = JSON.stringify([state().revision, query]);
  if (question === asked) return;
  asked = question;
  const answer = await get("parties", query, { quiet: true });
  if (question !== asked) return;
  if (answer.error) {
    asked = null;
    fill(results, el("p", { class: "hint" }, answer.error));
    return;
  }
  drawParties(answer);
}

function drawParties({ parties, more }) {
  fill(
    results,
    el("ul", {}, parties.map(partyRow)),
    parties.length === 0 && el("p", { class: "hint" }, "Nothing of that name. Try a part of it."),
    Boolean(more) && el("p", { class: "hint" }, "There are more. Search to find them."),
  );
  markSelected();
}

function partyRow({ party, kind, name, penalty, note }) {
  const about = [capitalised(kind), note].filter(Boolean).join(" · ");
  const attributes = {
    type: "button",
    title: `${name}\n${about}`,
    onclick: () => selectParty(party),
    dataset: { key: `party ${party}`, party, name, penalty: penalty ?? "" },
  };
  const names = el("span", { class: "party-name" }, el("b", {}, name), el("small", {}, about));
  const figure = penalty !== null && el("span", { class: "party-penalty" }, penalty);
  return el("li", {}, el("button", attributes, names, figure));
}

/** Only one row is a stop for Tab, so that the week is never sixty stops away. */
function markSelected() {
  const rows = [...results.querySelectorAll("button")];
  const selected = rows.find((row) => Number(row.dataset.party) === selectedParty());
  for (const row of rows) {
    row.setAttribute("aria-current", row === selected);
    row.tabIndex = row === (selected ?? rows[0]) ? 0 : -1;
  }
}

async function onSearchKey(event) {
  if (event.key === "ArrowDown") {
    event.preventDefault();
    results.querySelector("button")?.focus();
  } else if (event.key === "Enter") {
    await load();
    results.querySelector("button")?.click();
  }
}

function onListKey(event) {
  const row = event.target.closest("li");
  const neighbours = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling };
  if (!(event.key in neighbours)) return;
  event.preventDefault();
  neighbours[event.key]?.firstElementChild.focus();
}
