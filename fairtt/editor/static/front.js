// The slider along the front of total against worst penalty.

import { post } from "./api.js";
import { frontChart } from "./charts.js";
import { button, el, fill } from "./dom.js";
import { isOccupied, offerFocus, pair, section } from "./parts.js";
import { SearchTime, searchDialog } from "./searching.js";
import { state, subscribe } from "./store.js";
import { capitalised } from "./words.js";

const ABOUT = "Helping the worst-off can raise the total penalty.";

export function mountFront(element) {
  const picture = el("div");
  const reading = el("div", { class: "reading" });
  const slider = el("input", { type: "range", min: 0, step: 1, "aria-label": "Fairness against total" });
  const ends = el("div", { class: "pair hint" }, el("span", {}, "Lowest total"), el("span", {}, "Fairest"));
  const choice = el("div", {}, picture, slider, ends);
  const propose = button("Propose this one", choose);
  const find = button("Find the trade-off", openSearch);
  const about = el("p", { class: "muted" }, ABOUT);
  const buttons = el("div", { class: "buttons" }, propose, find);
  fill(element, section("What fairness costs", about, choice, reading, buttons));

  let unanswered = 0;
  async function choose() {
    unanswered += 1;
    await post("front-point", { index: slider.valueAsNumber });
    unanswered -= 1;
    draw(state());
  }

  function drawPoint() {
    const { points } = state().front;
    const { worst, total, cost } = points[slider.valueAsNumber];
    slider.setAttribute("aria-valuetext", `Worst penalty ${worst}, total ${total}. ${cost}`);
    fill(picture, frontChart(points, slider.valueAsNumber));
    fill(
      reading,
      pair("Worst penalty", worst),
      pair("Total penalty", total),
      el("p", { class: "muted" }, `${capitalised(cost)}.`),
    );
  }

  function draw(latest) {
    const points = latest.front?.points ?? [];
    const chosen = latest.front?.chosen ?? null;
    about.hidden = points.length > 0;
    reading.hidden = points.length === 0;
    choice.hidden = points.length < 2;
    // The slider rests on some point even when none is chosen, and cannot be moved to where it is.
    propose.hidden = points.length === 0 || chosen !== null;
    propose.disabled = Boolean(latest.job);
    slider.disabled = Boolean(latest.job);
    find.disabled = isOccupied(latest);
    if (!points.length) return;
    slider.max = points.length - 1;
    // The user may have moved on while an earlier point was on its way.
    if (!unanswered) slider.value = chosen ?? points.length - 1;
    drawPoint();
  }

  slider.addEventListener("input", drawPoint);
  slider.addEventListener("change", choose);
  subscribe(draw);

  let wasSearching = false;
  subscribe(({ job, front }) => {
    if (wasSearching && !job && front) {
      element.scrollIntoView({ block: "nearest" });
      offerFocus(choice.hidden ? propose : slider);
    }
    wasSearching = job?.kind === "front";
  });
}

function openSearch() {
  const time = new SearchTime();
  const explanation = `${ABOUT} This looks for the lowest total at each worst penalty, so that you can choose.`;
  searchDialog("Find the trade-off", explanation, time.field, () =>
    post("front", { seconds: time.seconds() }),
  );
}
