// The vertical axis of a week: how high each slot stands, and which heights have a label.

const CLOCK_TIMES = /^(\d+):(\d\d)–(\d+):(\d\d)/;
// A longer row, such as an evening without classes, is drawn no taller than this.
const LONGEST_MINUTES = 120;
const THIN_MINUTES = 30;
const LEAST_LABEL_PX = 15;

/** Heights are shares of the grid's. */
export class Scale {
  constructor(rows) {
    const timed = rows.map((row) => ({ ...row, ...clockOf(row) }));
    this.hasClock = timed.every((row) => row.minutes > 0);
    const weight = (row) => (this.hasClock ? Math.min(row.minutes, LONGEST_MINUTES) : 1);
    const whole = timed.reduce((sum, row) => sum + weight(row), 0);
    this.rows = timed.map((row) => ({ ...row, share: weight(row) / whole }));
  }

  at(slot) {
    const passed = ({ start, end }) => Math.min(1, Math.max(0, (slot - start) / (end - start)));
    return this.rows.reduce((sum, row) => sum + row.share * passed(row), 0);
  }

  share({ start, end }) {
    return this.at(end) - this.at(start);
  }

  /** The style of something that lasts from `start` to `end`. */
  place(stretch) {
    return { top: percent(this.at(stretch.start)), height: percent(this.share(stretch)) };
  }

  rowAt(slot) {
    return this.rows.find(({ end }) => slot < end);
  }

  hours(start, end) {
    const first = this.rowAt(start).label;
    const last = this.rowAt(end - 1).label;
    if (!this.hasClock) return first === last ? first : `${first} to ${last}`;
    return `${first.split("–")[0]}–${splitClock(last)[0].split("–")[1]}`;
  }

  /** The stretches that have a line and a label, in a grid of this many pixels. */
  ticks(height) {
    const ticks = [];
    let last = -Infinity;
    for (const tick of this.#isRagged() ? this.#wholeHours() : this.rows) {
      const top = this.at(tick.start) * height;
      if (top - last < LEAST_LABEL_PX) continue;
      ticks.push(tick);
      last = top;
    }
    return ticks;
  }

  /** Rows that run from each start or end of a class to the next are no periods that anyone knows. */
  #isRagged() {
    const thin = this.rows.filter((row) => row.minutes < THIN_MINUTES);
    return this.hasClock && thin.length >= this.rows.length / 3;
  }

  #wholeHours() {
    const hours = [];
    for (const { start, end, minute, minutes } of this.rows) {
      for (let hour = Math.ceil(minute / 60); hour * 60 < minute + minutes; hour += 1) {
        const slot = start + ((end - start) * (hour * 60 - minute)) / minutes;
        hours.push({ start: slot, end: slot, label: `${String(hour).padStart(2, "0")}:00` });
      }
    }
    return hours;
  }
}

function clockOf({ label }) {
  const times = label.match(CLOCK_TIMES)?.map(Number);
  if (!times) return {};
  const minute = 60 * times[1] + times[2];
  return { minute, minutes: 60 * times[3] + times[4] - minute };
}

/** Part "10:00–10:50, odd weeks" into its clock times and the rest. Either may be empty. */
export function splitClock(text) {
  const clock = text.match(CLOCK_TIMES)?.[0] ?? "";
  return [clock, text.slice(clock.length).replace(/^[,\s]+/, "")];
}

export function percent(share) {
  return `${100 * share}%`;
}
