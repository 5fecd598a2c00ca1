// A running search. Its parts are made once, so that the button keeps the focus while the figures change.

import { isPosting, post } from "./api.js";
import { announce, button, el } from "./dom.js";
import { onStatus } from "./polling.js";
import { state, subscribe } from "./store.js";
import { capitalised, minutesAndSeconds } from "./words.js";

const TITLES = {
  solve: "Solving",
  improve: "Improving the rest",
  "make-room": "Making room",
  front: "Finding what fairness costs",
};

export function mountProgress(parent) {
  const title = el("strong");
  const phase = el("span", { class: "muted" });
  const clock = el("span", { class: "muted clock" });
  const bar = el("progress", { "aria-label": "Time used" });
  const best = el("p");
  const bound = el("p", { class: "hint" });
  const stop = button("Stop and keep the best", () => post("stop"));
  const text = el(
    "div",
    { class: "banner-text" },
    el("p", { class: "headline" }, title, phase, clock),
    bar,
    best,
    bound,
  );
  const element = el(
    "section",
    { id: "progress", class: "banner", "aria-label": "Search", hidden: true },
    text,
    stop,
  );
  parent.append(element);

  function draw(job) {
    title.textContent = TITLES[job.kind];
    phase.textContent = capitalised(job.phase);
    clock.textContent = `${minutesAndSeconds(job.elapsed)} of ${minutesAndSeconds(job.seconds)}`;
    bar.max = job.seconds;
    bar.value = job.elapsed;
    best.textContent = job.best
      ? `Best so far: worst penalty ${job.best.worst}, total ${job.best.total}`
      : "Nothing found yet";
    bound.textContent = job.bound ?? "";
  }

  subscribe(({ job }) => {
    const wasRunning = !element.hidden;
    element.hidden = !job;
    if (job) draw(job);
    // Not if another tab has started it.
    if (job && !wasRunning && isPosting()) stop.focus();
    if (!job && wasRunning) announce("The search has ended.");
  });
  onStatus((status) => {
    if (status?.job && state()?.job) draw(status.job);
  });
}
