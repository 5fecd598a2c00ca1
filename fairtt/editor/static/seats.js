// The sections of a student's or a group's courses, and what changing to another would do.

import { post, succeeded } from "./api.js";
import { announce, button, el } from "./dom.js";
import { briefly, effectDetails, figuresOf, isFree, statusLabel } from "./effect.js";
import { isOccupied } from "./parts.js";
import { state } from "./store.js";

export function seatChoices(party, seats) {
  const courses = Map.groupBy(seats, (seat) => seat.course);
  const course = ([name, sections]) => {
    const rows = sections.map((seat) => seatRow(party, seat));
    return el("div", { class: "seat-course" }, el("h4", {}, name), el("ul", {}, rows));
  };
  return [el("h3", { tabindex: -1, "data-key": "sections" }, "Sections"), [...courses].map(course)];
}

function seatRow(party, seat) {
  const option = { current: seat.held, effect: seat.effect };
  const title = el("b", {}, `Section ${seat.section}`);
  return el(
    "li",
    {},
    el("div", {}, title, el("small", {}, seat.words), el("small", {}, seat.places)),
    el("div", {}, statusLabel(option), !seat.held && consequences(option)),
    !seat.held && changeButton(party, seat, option),
  );
}

function consequences(option) {
  const summary = el("summary", {}, briefly(option).join(" · "));
  return el("details", {}, summary, el("div", { class: "placing-details" }, effectDetails(option)));
}

function changeButton(party, { course, section }, option) {
  const change = async (event) => {
    // The button goes once the section is held, and the heading stays.
    event.target.closest(".seats").querySelector("h3").focus({ preventScroll: true });
    const answer = await post("reseat", { party, course, section });
    if (succeeded(answer)) announce(`Now in section ${section} of ${course}.`);
  };
  return button("Change", change, {
    "aria-label": `Change to section ${section} of ${course}`,
    disabled: !isFree(option.effect) || isOccupied(state()),
    dataset: { key: `seat ${course} ${section}`, course, section, ...figuresOf(option) },
  });
}
