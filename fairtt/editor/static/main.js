// Puts the page together, and shows the screen that suits the state.

import { mountBanners } from "./banners.js";
import { listenForFiles } from "./opening.js";
import { mountOverview } from "./overview.js";
import { mountPanel } from "./panel.js";
import { mountPeople } from "./people.js";
import { startPolling } from "./polling.js";
import { mountProgress } from "./progress.js";
import { mountProposalBanner } from "./proposal.js";
import { mountStart } from "./start.js";
import { subscribe } from "./store.js";
import { mountToolbar } from "./toolbar.js";
import { mountWeek } from "./week.js";

const SCREENS = { start: ["start"], overview: ["overview"], editor: ["people", "week", "side"] };

const part = (id) => document.getElementById(id);

function screenFor(state) {
  if (state.timetable) return "editor";
  return state.file ? "overview" : "start";
}

function showScreen(state) {
  const shown = screenFor(state);
  for (const [screen, ids] of Object.entries(SCREENS)) {
    for (const id of ids) part(id).hidden = screen !== shown;
  }
  document.body.dataset.screen = shown;
  document.body.dataset.revision = state.revision;
  document.title = state.file ? `${state.file.name} – fairtt` : "fairtt";
}

subscribe(showScreen);
mountToolbar(part("toolbar"));
mountBanners(part("banners"));
mountProgress(part("banners"));
mountProposalBanner(part("banners"));
mountStart(part("start"));
mountOverview(part("overview"));
mountPanel(part("panel"));
mountPeople(part("people"));
mountWeek(part("week"), part("inspector"));
listenForFiles();
startPolling();
