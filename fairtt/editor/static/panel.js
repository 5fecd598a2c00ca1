// The panel on the right, about the timetable as a whole.

import { mountChanges } from "./changes.js";
import { fill } from "./dom.js";
import { mountFairness } from "./fairness.js";
import { mountFile } from "./file.js";
import { mountImprove } from "./improve.js";
import { onShowMoves } from "./proposal.js";
import { Tabs } from "./tabs.js";

export function mountPanel(element) {
  const tabs = new Tabs({
    Fairness: mountFairness,
    Improve: mountImprove,
    Changes: mountChanges,
    File: mountFile,
  });
  fill(element, tabs.elements);
  onShowMoves(() => tabs.show("Improve"));
}
