// Getting a file to the server: chosen, or dropped anywhere on the page.

import { upload } from "./api.js";
import { button } from "./dom.js";
import { notify, warn } from "./notices.js";
import { state } from "./store.js";

const MEGABYTE = 1e6;
const CSV = /\.csv$/i;

const OPENERS = {
  instance: ([file]) => openFile(file, "instance"),
  timetable: ([file]) => openFile(file, "timetable"),
  pins: ([file]) => openFile(file, "pins"),
  folder: openChosenFolder,
};

/** A button that lets the user choose an "instance", a "folder", a "timetable" or "pins". */
export function chooser(label, what, attributes) {
  return button(label, () => document.getElementById(`${what}-input`).click(), attributes);
}

export function listenForFiles() {
  for (const [what, open] of Object.entries(OPENERS)) {
    const input = document.getElementById(`${what}-input`);
    input.addEventListener("change", () => {
      const files = [...input.files];
      // Or choosing the same file again, once mended, would be no change.
      input.value = "";
      if (files.length) open(files);
    });
  }
  listenForDrops(document.getElementById("drop-cover"));
}

function listenForDrops(cover) {
  const holdsFiles = (event) => event.dataTransfer?.types.includes("Files");
  window.addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    cover.hidden = false;
  });
  window.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) cover.hidden = true;
  });
  window.addEventListener("drop", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    cover.hidden = true;
    openDropped(event.dataTransfer).catch(() =>
      warn("What was dropped could not be read. Choose it instead."),
    );
  });
}

async function openDropped(transfer) {
  const files = [...transfer.files];
  const entry = transfer.items[0]?.webkitGetAsEntry();
  if (files.length === 1 && entry?.isDirectory) return openFolder(entry.name, await filesIn(entry));
  if (files.length === 1) return openFile(files[0], null);
  if (files.every((file) => CSV.test(file.name))) return openFolder("sheets", files);
  warn("Drop one file at a time: first the workbook, then its timetable.");
}

async function filesIn(directory) {
  const reader = directory.createReader();
  const files = [];
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return files;
    for (const entry of entries.filter((each) => each.isFile)) {
      files.push(await new Promise((resolve, reject) => entry.file(resolve, reject)));
    }
  }
}

function openChosenFolder(files) {
  const steps = (file) => file.webkitRelativePath.split("/");
  const directlyInside = files.filter((file) => steps(file).length <= 2);
  return openFolder(steps(files[0])[0], directlyInside);
}

function openFolder(name, files) {
  const sheets = files.filter((file) => CSV.test(file.name));
  if (!sheets.length)
    return warn(`${name} holds no CSV files. Choose the folder that has one for each sheet.`);
  const body = new FormData();
  for (const sheet of sheets) body.append("files", sheet, sheet.name);
  return send(name, "instance", body, sheets);
}

/** If `what` is null, the server tells from the file what it is. */
function openFile(file, what) {
  return send(file.name, what, file, [file]);
}

function send(name, what, body, files) {
  // The server refuses it too, but a browser may take an early refusal for a lost connection.
  const limit = state().uploadLimit;
  if (files.reduce((size, file) => size + file.size, 0) > limit) {
    return warn(
      `${name} is too large: the limit is ${Math.round(limit / MEGABYTE)} MB. Is it the right file?`,
    );
  }
  notify(`Reading ${name}…`);
  return upload({ name, as: what }, body);
}
