// Keeps this tab in step with the server: a search's progress, another tab's work, a changed file.

import { get, isPosting } from "./api.js";
import { notify } from "./notices.js";
import { state } from "./store.js";

const PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 15000;
const QUIET = { quiet: true };

const listeners = new Set();
let pause = PAUSE_MS;

/** Call `listener(status)` after every poll; the status is null if the server did not answer. */
export function onStatus(listener) {
  listeners.add(listener);
}

export async function startPolling() {
  try {
    await poll();
  } finally {
    setTimeout(startPolling, pause);
  }
}

export async function poll() {
  if (!state()) await get("state", {}, QUIET);
  const status = await get("status", {}, QUIET);
  const isLost = Boolean(status.error);
  pause = isLost ? Math.min(2 * pause, LONGEST_PAUSE_MS) : PAUSE_MS;
  // A post of this tab's own brings its state with it.
  if (!isLost && state() && !isPosting()) await catchUp(status);
  for (const listener of listeners) listener(isLost ? null : status);
}

async function catchUp(status) {
  const known = state();
  const isBehind = status.revision > known.revision;
  const diskDiffers = Boolean(status.changedOnDisk) !== Boolean(known.changedOnDisk);
  if (!isBehind && !diskDiffers) return;
  await get("state", {}, QUIET);
  if (isBehind && !known.job) notify("Something was changed in another tab. This tab now shows it too.");
}
