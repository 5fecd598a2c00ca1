// While a class is picked up, a button on each slot says what dropping it there would do.

import { el } from "./dom.js";
import { bestFirst, briefly, figuresOf, statusLabel } from "./effect.js";
import { currentSlot, drop, hand, point } from "./hand.js";

// A slot below each of these sizes, in pixels, shows less. Container queries would double the time to draw.
const NARROW_PX = 125;
const HEIGHTS_PX = { "is-low": 62, "is-lower": 42, "is-lowest": 30 };

const buttons = new Map();
let outlines = [];
let surface = null;

/** Draw on this grid from now on. */
export function useGrid(grid, scale) {
  surface = { grid, scale };
  drawSlots();
}

export function drawSlots() {
  const boxes = new Map(hand.slots?.map(({ day }) => [day, column(day)?.getBoundingClientRect()]));
  for (const button of buttons.values()) button.remove();
  buttons.clear();
  surface.grid.classList.toggle("is-picking", Boolean(hand.slots));
  for (const [index, slot] of (hand.slots ?? []).entries()) {
    const button = slotButton(slot, hand.slots[index + 1], boxes.get(slot.day));
    buttons.set(slot, button);
    column(slot.day)?.append(button);
  }
  drawOutlines();
}

function column(day) {
  return surface.grid.querySelector(`[data-column="${day}"]`);
}

function sizeClasses(stretch, box) {
  if (!box) return [];
  const height = box.height * surface.scale.share(stretch);
  const low = Object.keys(HEIGHTS_PX).filter((name) => height < HEIGHTS_PX[name]);
  return box.width < NARROW_PX ? [...low, "is-narrow"] : low;
}

function slotButton(slot, next, box) {
  const { day, start, options } = slot;
  const [best] = options;
  const end = Math.min(best.lecture.time.end, next?.day === day ? next.start : Infinity);
  const choices =
    options.length > 1 && el("span", { class: "slot-choices" }, options.length, el("span", {}, " ways"));
  const lines = briefly(best).map((line) => el("small", {}, line));
  const attributes = {
    type: "button",
    class: ["slot", ...sizeClasses({ start, end }, box)].join(" "),
    style: surface.scale.place({ start, end }),
    dataset: { key: `slot ${day} ${start}`, day, start, ...figuresOf(best) },
    onclick: () => drop(slot),
    onfocus: () => point(slot),
    // Not on entering: a slot that appears or scrolls under a resting pointer must not outvote the keyboard.
    onpointermove: () => point(slot),
    onkeydown: (event) => onArrow(event, slot),
  };
  const name = el("span", { class: "visually-hidden" }, `${best.words}: `);
  return el(
    "button",
    attributes,
    name,
    el("span", { class: "slot-face" }, statusLabel(best), lines),
    choices,
  );
}

/** Outline all of the time that the class would take, on each of its days. */
export function drawOutlines() {
  for (const outline of outlines) outline.remove();
  const time = (hand.time ?? hand.pointed?.options[0])?.lecture.time;
  outlines = (time?.days ?? []).map((day) => {
    const outline = el("div", { class: "landing", style: surface.scale.place(time) });
    column(day)?.append(outline);
    return outline;
  });
  const tabStop = hand.pointed ?? firstSlot();
  for (const [slot, button] of buttons) button.tabIndex = slot === tabStop ? 0 : -1;
}

/** Its own, or the best for a class that has no place. */
function firstSlot() {
  return (
    currentSlot() ?? hand.slots?.toSorted((one, other) => bestFirst(one.options[0], other.options[0]))[0]
  );
}

export function focusFirstSlot() {
  buttons.get(firstSlot())?.focus();
}

export function slotAt(x, y) {
  const target = document.elementFromPoint(x, y)?.closest(".slot");
  return [...buttons].find(([, button]) => button === target)?.[0];
}

const NEIGHBOURS = {
  ArrowUp: (from) => hand.slots.findLast(({ day, start }) => day === from.day && start < from.start),
  ArrowDown: (from) => hand.slots.find(({ day, start }) => day === from.day && start > from.start),
  ArrowLeft: (from) => nearest(from, hand.slots.findLast(({ day }) => day < from.day)?.day),
  ArrowRight: (from) => nearest(from, hand.slots.find(({ day }) => day > from.day)?.day),
};

function nearest(from, day) {
  const distance = (slot) => Math.abs(slot.start - from.start);
  const candidates = hand.slots.filter((slot) => slot.day === day);
  return candidates.sort((one, other) => distance(one) - distance(other))[0];
}

function onArrow(event, slot) {
  if (!(event.key in NEIGHBOURS) || event.altKey || event.metaKey) return;
  event.preventDefault();
  buttons.get(NEIGHBOURS[event.key](slot))?.focus();
}
