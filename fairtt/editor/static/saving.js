// Writing a file: the Save dialog, and what it shares with Export.

import { post, succeeded } from "./api.js";
import { ask, dialog, el, field } from "./dom.js";
import { cancelOr, form, options, submitButton } from "./parts.js";
import { state } from "./store.js";

const SUFFIX = /\.[^./\\]*(\.gz)?$/;
const FORMATS = {
  ".csv": "A list (.csv)",
  ".xlsx": "An Excel workbook (.xlsx)",
  ".fet": "A FET file (.fet)",
  ".sol": "An ITC2007 solution (.sol)",
  ".ctt": "An ITC2007 file (.ctt)",
  ".ectt": "An extended ITC2007 file (.ectt)",
  ".xml": "An XML file (.xml)",
  ".xml.gz": "A packed XML file (.xml.gz)",
  ".html": "A web page (.html)",
  ".ics": "A calendar (.ics)",
  ".zip": "One zip file (.zip)",
  "": "A folder",
};

export function withoutSuffix(path) {
  return path.replace(SUFFIX, "");
}

/** A file's format and its path, each of which follows the other. */
export class Destination {
  constructor() {
    this.format = el("select", { onchange: () => this.followFormat() });
    this.input = el("input", { required: true, spellcheck: "false", oninput: () => this.followPath() });
    this.formatField = field("Format", this.format);
    this.pathField = field("Save as", this.input);
  }

  offer(path, suffixes) {
    this.format.replaceChildren(...options(suffixes.map((suffix) => [suffix, FORMATS[suffix] ?? suffix])));
    this.input.value = path;
    this.followPath();
  }

  path() {
    return this.input.value.trim();
  }

  followFormat() {
    this.input.value = withoutSuffix(this.path()) + this.format.value;
  }

  followPath() {
    const suffix = (this.path().match(SUFFIX)?.[0] ?? "").toLowerCase();
    if ([...this.format.options].some((option) => option.value === suffix)) this.format.value = suffix;
  }
}

/** A dialog that stays open, with what was typed and the reason, until its file has been written. */
export class WritingDialog {
  constructor(title, fields, buttons, onsubmit) {
    this.error = el("p", { class: "form-error", role: "alert", hidden: true });
    this.element = dialog(title, form(onsubmit, fields, this.error, cancelOr(buttons)));
  }

  async write(route, body) {
    if (this.element.ariaBusy) return;
    this.element.ariaBusy = "true";
    this.error.hidden = true;
    const answer = await postAsking(route, body);
    this.element.ariaBusy = null;
    this.error.textContent = answer.error ?? "";
    this.error.hidden = !answer.error;
    if (answer.file) download(answer.file);
    // A stale answer's warning is on the page behind, as is the timetable that it speaks of.
    if (succeeded(answer) || answer.stale) this.element.close();
  }
}

async function postAsking(route, body) {
  const answer = await post(route, { ...body, overwrite: false }, { quiet: true });
  if (!answer.confirm || !(await ask("Replace the file?", answer.confirm, "Replace"))) return answer;
  return post(route, { ...body, overwrite: true }, { quiet: true });
}

function download(file) {
  const href = URL.createObjectURL(file);
  el("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function openSave() {
  const { file, timetable } = state();
  const destination = new Destination();
  destination.offer(file.savePath, file.suffixes);
  const fields = [
    destination.pathField,
    destination.formatField,
    timetable.locks > 0 && el("p", { class: "hint" }, "The locks are saved beside it, in a pins file."),
  ];
  const save = () => writing.write("save", { path: destination.path() });
  const writing = new WritingDialog("Save the timetable", fields, submitButton("Save"), save);
}
