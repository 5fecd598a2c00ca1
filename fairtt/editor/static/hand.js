// The class in hand. It is selected, then picked up, then dropped on a slot, and then given a room.

import { post, succeeded } from "./api.js";
import { announce } from "./dom.js";
import { bestFirst, isFree, spoken } from "./effect.js";
import { isOccupied } from "./parts.js";
import { state } from "./store.js";

const EMPTY = {
  meeting: null, // the selected class
  isHeld: false,
  slots: null, // where it could begin: `{day, start, options}`, each with its best option first
  pointed: null, // the slot under the pointer or the focus
  dropped: null, // the slot that it was dropped on
  time: null, // the option chosen there
  rooms: null, // the options at that time
  room: null,
};

export const hand = { ...EMPTY };

const listeners = [];
let lastRequest = 0;

/** Call `listener(changes)` with the fields of `hand` that were set. */
export function onHand(listener) {
  listeners.push(listener);
}

function set(changes) {
  Object.assign(hand, changes);
  for (const listener of listeners) listener(changes);
}

export function lectureKey({ course, time, room }) {
  return JSON.stringify([course, time?.days, time?.start, time?.weeks, room]);
}

export function canMove(meeting) {
  return !meeting.locked && !isOccupied(state());
}

/** Select a class, or none, and put down whatever was held. */
export function select(meeting) {
  lastRequest += 1;
  set({ ...EMPTY, meeting });
}

export async function pickUp(meeting) {
  if (!canMove(meeting)) {
    select(meeting);
    announce(`${meeting.heading} cannot be moved ${meeting.locked ? "while it is locked" : "just now"}.`);
    return;
  }
  set({ ...EMPTY, meeting, isHeld: true });
  const options = await optionsFrom("times", { lecture: meeting.lecture });
  if (!options) return;
  set({ slots: slotsOf(options) });
  announce(`${meeting.heading} is picked up. Arrow keys choose a slot, Enter drops it, Escape cancels.`);
}

/** Null if the request failed, or if the user has gone on to something else. */
async function optionsFrom(path, body) {
  lastRequest += 1;
  const request = lastRequest;
  const answer = await post(path, body);
  if (request !== lastRequest) return null;
  if (succeeded(answer)) return answer.options;
  select(hand.meeting);
  return null;
}

/** An option with a pattern of days is in a slot on each of them. */
function slotsOf(options) {
  const slots = new Map();
  for (const option of options.toSorted(bestFirst)) {
    const { days, start } = option.lecture.time;
    for (const day of days) {
      const key = `${day} ${start}`;
      if (!slots.has(key)) slots.set(key, { day, start, options: [] });
      slots.get(key).options.push(option);
    }
  }
  return [...slots.values()].sort((one, other) => one.day - other.day || one.start - other.start);
}

export function point(slot) {
  if (slot === hand.pointed) return;
  set({ pointed: slot });
  if (!hand.dropped) announce(spoken(slot.options[0]));
}

export function drop(slot) {
  return chooseTime(slot.options[0], slot);
}

export async function chooseTime(time, dropped = hand.dropped) {
  lastRequest += 1;
  set({ dropped, time, rooms: null, room: null });
  if (!isFree(time.effect) && !time.current) {
    announce(spoken(time));
    return;
  }
  const rooms = await optionsFrom("rooms", { lecture: hand.meeting.lecture, time: time.lecture.time });
  if (!rooms) return;
  const room = rooms.find((option) => isFree(option.effect)) ?? rooms[0] ?? time;
  set({ rooms, room });
  announce(`Choose a room. ${spoken(room)}`);
}

export function chooseRoom(room) {
  set({ room });
  announce(spoken(room));
}

export function currentSlot() {
  const own = hand.slots?.filter((slot) => slot.options[0].current) ?? [];
  return own.find((slot) => slot.day === hand.meeting.day) ?? own[0];
}

export async function changeRoom() {
  const { meeting } = hand;
  await pickUp(meeting);
  const slot = hand.meeting === meeting && currentSlot();
  if (slot) await drop(slot);
}
