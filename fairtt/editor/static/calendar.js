// What a calendar needs to know that the file does not say.

import { el, field } from "./dom.js";

export class CalendarFields {
  constructor() {
    this.termStart = el("input", { type: "date", required: true });
    this.termEnd = el("input", { type: "date" });
    this.timezone = el("input", { required: true, value: Intl.DateTimeFormat().resolvedOptions().timeZone });
    this.holidays = el("input", { placeholder: "2027-05-06, 2027-05-17" });
    this.slotTimes = el("input", { placeholder: "08:00-09:30, 09:45-11:15" });
    this.slotTimesField = field("Times of the periods", this.slotTimes, "One for each period of the day.");
    this.element = el(
      "fieldset",
      { class: "columns", "aria-label": "The term" },
      field("First day of term", this.termStart),
      field("Last day of term", this.termEnd),
      field("Time zone", this.timezone),
      field("Days without teaching", this.holidays),
      this.slotTimesField,
    );
  }

  show(isShown, { hasClock, hasLength }) {
    this.element.hidden = !isShown;
    // A disabled field is not required.
    this.element.disabled = !isShown;
    this.termEnd.required = !hasLength;
    this.slotTimes.required = !hasClock;
    this.slotTimesField.hidden = hasClock;
  }

  values() {
    if (this.element.hidden) return {};
    return {
      termStart: this.termStart.value,
      termEnd: this.termEnd.value || null,
      timezone: this.timezone.value.trim(),
      holidays: this.holidays.value.split(/[\s,;]+/).filter(Boolean),
      slotTimes: this.slotTimesField.hidden ? null : this.slotTimes.value.replace(/\s/g, ""),
    };
  }
}
