// The server's latest state, and whose week is shown.

let current = null;
let party = null;
const listeners = new Set();

/** The latest state, or null until the first has come. */
export function state() {
  return current;
}

/** Call `listener(state)` whenever the state or the selected party changes, and at once if there is a state. */
export function subscribe(listener) {
  listeners.add(listener);
  if (current) listener(current);
}

export function setState(next) {
  // Answers can overtake each other.
  if (current && next.revision < current.revision) return;
  if (current?.file?.name !== next.file?.name) party = null;
  current = next;
  publish();
}

/** The number of the party whose week is shown, or null. */
export function selectedParty() {
  return party;
}

export function selectParty(next) {
  if (next === party) return;
  party = next;
  publish();
}

function publish() {
  for (const listener of listeners) listener(current);
}
