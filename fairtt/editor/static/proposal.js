// What a search proposes: a banner that decides, and the details for the panel.

import { post } from "./api.js";
import { changeList } from "./changes.js";
import { button, el, fill } from "./dom.js";
import { affected } from "./effect.js";
import { banner, list, offerFocus, pair, section } from "./parts.js";
import { ChangeLimit, SearchTime, searchDialog } from "./searching.js";
import { subscribe } from "./store.js";
import { counted, signed } from "./words.js";

const VERDICTS = { better: "Fairer than now", same: "As fair as now", worse: "Less fair than now" };

let showMoves;

export function onShowMoves(listener) {
  showMoves = listener;
}

/** Search for the moves that let `lecture` go `to` where something is in the way. */
export function makeRoom(lecture, to) {
  const limit = new ChangeLimit(5);
  const time = new SearchTime(10);
  const explanation = "Move other classes out of the way. You see every move before you accept.";
  const start = () =>
    post("make-room", { lecture, to, seconds: time.seconds(), maxChanges: limit.changes() });
  searchDialog("Make room for this", explanation, [limit.field, time.field], start);
}

export function mountProposalBanner(parent) {
  const place = el("div", { id: "proposal" });
  parent.append(place);
  let wasSearching = false;
  subscribe(({ proposal, job }) => {
    fill(place, proposal && decision(proposal));
    // A point of the front comes from the slider, which must stay in view and keep the focus.
    if (proposal && wasSearching) {
      showMoves();
      offerFocus(place.querySelector("button"));
    }
    wasSearching = Boolean(job);
  });
}

function decision({ title, moveCount }) {
  const moves = button(`Show ${counted(moveCount, "move")}`, () => showMoves(), { class: "link" });
  return banner(
    "news",
    null,
    el("p", {}, el("strong", {}, `Proposal: ${title}`), " · ", moves),
    button("Reject", () => post("reject")),
    button("Accept", () => post("accept"), { class: "primary" }),
  );
}

export function proposalDetails({ moves, moveCount, effect }) {
  const movesSection = section(counted(moveCount, "move"), changeList(moves, moveCount));
  if (effect.obstacles.length) {
    return [section("Hard rules that it breaks", list(effect.obstacles, "bullets")), movesSection];
  }
  return [
    section(
      VERDICTS[effect.verdict],
      pair("Worst penalty", `${effect.worst} (${signed(effect.worstChange)})`),
      pair("Total penalty", `${effect.total} (${signed(effect.totalChange)})`),
      el("p", { class: "muted" }, effect.worstOff),
    ),
    affected("gains", effect.gainers, effect.gains),
    affected("loses", effect.losers, effect.losses),
    movesSection,
  ];
}
