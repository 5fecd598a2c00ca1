// What a change would do, in signs and words. Every figure is the server's.

import { el } from "./dom.js";
import { list, pair, remainder, section, weekLink } from "./parts.js";
import { counted, signed } from "./words.js";

/** From the most welcome to the least. */
const STATUSES = {
  current: { sign: "●", words: "As it is now" },
  better: { sign: "▲", words: "Fairer" },
  same: { sign: "=", words: "As fair" },
  worse: { sign: "▼", words: "Less fair" },
  blocked: { sign: "✕", words: "Blocked" },
  closed: { sign: "⊘", words: "Not possible" },
};
const RANKS = Object.keys(STATUSES);

/** An option is a time, a room or a section, with its `effect`. */
export function statusOf({ current, effect }) {
  if (current) return "current";
  if (isFree(effect)) return effect.verdict;
  return effect.closed ? "closed" : "blocked";
}

export function isFree(effect) {
  return effect.obstacles.length === 0 && !effect.closed;
}

export function bestFirst(one, other) {
  const rank = RANKS.indexOf(statusOf(one)) - RANKS.indexOf(statusOf(other));
  if (rank !== 0) return rank;
  if (!isFree(one.effect) || !isFree(other.effect)) {
    return one.effect.obstacles.length - other.effect.obstacles.length;
  }
  return one.effect.worst - other.effect.worst || one.effect.total - other.effect.total;
}

/** For the `dataset` of the control that stands for an option. */
export function figuresOf(option) {
  const status = statusOf(option);
  if (!isFree(option.effect)) return { status };
  const { total, worst, gainers, losers } = option.effect;
  return { status, total, worst, gainers, losers };
}

export function statusLabel(option) {
  const status = statusOf(option);
  const { sign, words } = STATUSES[status];
  const icon = el("span", { class: "sign", "aria-hidden": true }, sign);
  return el("b", { class: `status is-${status}` }, icon, el("span", {}, words));
}

/** The few words that follow the status. */
export function briefly({ current, effect }) {
  if (current) return [];
  if (isFree(effect)) return [whoChanges(effect), worstChange(effect)];
  const [first, ...others] = effect.obstacles;
  return [others.length ? `${first} (+${others.length}\u00a0more)` : first];
}

function whoChanges({ gainers, losers }) {
  const gain = gainers > 0 && counted(gainers, "gains", "gain");
  const lose = losers > 0 && counted(losers, "loses", "lose");
  return [gain, lose].filter(Boolean).join(", ") || "No one affected";
}

function worstChange({ worst, worstChange }) {
  return worstChange === 0 ? `Worst stays ${worst}` : `Worst ${signed(worstChange)}, to ${worst}`;
}

/** All of it, for a screen reader. */
export function spoken(option) {
  const { effect } = option;
  const parts = [option.words, STATUSES[statusOf(option)].words, ...effect.obstacles];
  if (isFree(effect) && !option.current) {
    const person = ({ name, before, after }) => `${name} from ${before} to ${after}`;
    parts.push(whoChanges(effect), effect.worstOff, `Total ${effect.total}, ${signed(effect.totalChange)}`);
    parts.push(...effect.losses.map(person), ...effect.gains.map(person));
  }
  return parts.map((part) => part.replace(/\.?$/, ".")).join(" ");
}

export function effectDetails({ current, effect }) {
  if (!isFree(effect)) return section("In the way", list(effect.obstacles, "obstacles"));
  if (current) return null;
  return [
    el(
      "div",
      { class: "effect-figures" },
      figure("Worst penalty", effect.worst, effect.worstChange),
      figure("Total penalty", effect.total, effect.totalChange),
    ),
    el("p", {}, effect.worstOff),
    affected("loses", effect.losers, effect.losses),
    affected("gains", effect.gainers, effect.gains),
  ];
}

function figure(name, value, change) {
  return el("div", {}, el("small", {}, name), el("b", {}, value), " ", el("span", {}, signed(change)));
}

export function affected(verb, count, parties) {
  if (!count) return section(`Nobody ${verb}`);
  const row = ({ party, name, before, after }) => pair(weekLink(name, party), `${before} → ${after}`);
  return section(`Who ${verb}: ${count}`, list(parties.map(row), "lines"), remainder(count, parties.length));
}
