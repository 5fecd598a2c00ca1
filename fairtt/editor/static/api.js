// Talking to the server. No call throws: one that fails resolves to `{error}`, which has been shown.

import { clearNotice, warn } from "./notices.js";
import { setState, state } from "./store.js";

const API = new URL("../api/", import.meta.url);
const LOST = "The editor's program does not answer. See whether it is still running.";
const STALE =
  "That was not done: another tab or a search had changed the timetable. This is how it stands now.";

let posting = 0;
let lastPost = null;

export function address(path, query = {}) {
  const url = new URL(path, API);
  for (const [name, value] of Object.entries(query)) {
    if (value !== null && value !== undefined) url.searchParams.set(name, value);
  }
  return url;
}

/** Whether a request of this tab is under way that may change the revision. */
export function isPosting() {
  return posting > 0;
}

/** With `quiet`, here and in `post`, an error is the caller's to show. */
export function get(path, query, { quiet = false } = {}) {
  return request(address(path, query), {}, quiet);
}

/** Resolves to the answer. It has `error`, `stale` or `confirm` if nothing was done, and `file` for a download. */
export function post(path, body = {}, { quiet = false } = {}) {
  return inTurn((revision) => {
    const headers = { "Content-Type": "application/json" };
    const json = JSON.stringify({ ...body, revision });
    return request(address(path), { method: "POST", headers, body: json }, quiet);
  });
}

/** Send a file, or a FormData of files. */
export function upload(query, body) {
  return inTurn((revision) => request(address("upload", { ...query, revision }), { method: "POST", body }));
}

export function succeeded(answer) {
  return !(answer.error || answer.stale || answer.confirm);
}

/** Wait for this tab's earlier post, whose revision this one needs. If that was stale, so is this. */
async function inTurn(send) {
  const earlier = isPosting() ? lastPost : Promise.resolve({});
  posting += 1;
  lastPost = earlier.then((answer) => (answer.stale ? answer : send(state().revision)));
  try {
    return await lastPost;
  } finally {
    posting -= 1;
  }
}

async function request(url, options, quiet) {
  const answer = await answerTo(url, options);
  if (options.method === "POST" && answer.state) clearNotice();
  if (answer.state) setState(answer.state);
  // A download cannot bring the state with it, which holds its warnings.
  if (answer.file) await get("state");
  if (answer.stale) warn(STALE);
  if (answer.error && !quiet) warn(answer.error);
  return answer;
}

async function answerTo(url, options) {
  try {
    return await read(await fetch(url, options));
  } catch {
    return { error: LOST };
  }
}

async function read(response) {
  const disposition = response.headers.get("Content-Disposition");
  if (disposition?.startsWith("attachment")) {
    return { file: new File([await response.blob()], attachedName(disposition)) };
  }
  if (response.headers.get("Content-Type")?.includes("json")) return response.json();
  return { error: `The editor's program refused that: ${response.statusText} (${response.status}).` };
}

function attachedName(disposition) {
  const encoded = disposition.match(/filename\*=UTF-8''([^;]+)/);
  if (encoded) return decodeURIComponent(encoded[1]);
  return disposition.match(/filename="?([^";]+)/)?.[1] ?? "timetable";
}
