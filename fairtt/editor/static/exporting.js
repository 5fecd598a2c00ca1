// The Export dialog.

import { CalendarFields } from "./calendar.js";
import { button, el, field, fill } from "./dom.js";
import { options, submitButton } from "./parts.js";
import { Destination, WritingDialog, withoutSuffix } from "./saving.js";
import { state } from "./store.js";

const BUNDLES = [".zip", ""];

/** For each export: the end of its file's name, its formats, and whether it can be of one party, or of each. */
function exportsOf(file) {
  return {
    timetable: { label: "The timetable", ending: "", suffixes: file.suffixes, one: true },
    page: { label: "A web page", ending: "", suffixes: [".html"], one: true, each: true },
    changes: {
      label: "A web page that shows the changes",
      ending: "-changes",
      suffixes: [".html"],
      request: { what: "page", changes: true },
    },
    "public-page": { label: "A public web page, with no student", ending: "-public", suffixes: [".html"] },
    calendar: { label: "A calendar", ending: "", suffixes: [".ics"], one: true, each: true },
    pins: { label: "The locks, as a pins file", ending: "-pins", suffixes: [".csv"] },
    instance: {
      label: "The opened file, in another format",
      ending: "-input",
      suffixes: file.instanceSuffixes,
    },
  };
}

// Kept from one export to the next, so that the term's dates are typed once.
const calendar = new CalendarFields();

export function openExport() {
  const { file } = state();
  const kinds = exportsOf(file);
  const labels = Object.entries(kinds).map(([value, { label }]) => [value, label]);
  const what = el("select", { onchange: onWhat }, options(labels));
  const whom = el("select", { onchange: onWhom });
  const name = el("input");
  const nameField = field("Name", name, "As it is in the list on the left.");
  const destination = new Destination();
  destination.offer(file.savePath, file.suffixes);

  const each = () => (whom.value.startsWith("each ") ? whom.value.slice("each ".length) : null);
  const folder = () => destination.path().replace(/[^/\\]*$/, "");

  function onWhat() {
    fill(whom, options(audiences(kinds[what.value], file)));
    whom.disabled = whom.options.length === 1;
    calendar.show(what.value === "calendar", file);
    onWhom();
  }

  function onWhom() {
    nameField.hidden = whom.value !== "one";
    name.required = !nameField.hidden;
    const { ending, suffixes } = kinds[what.value];
    const offered = each() ? BUNDLES : suffixes;
    const stem = withoutSuffix(file.savePath).replace(/.*[/\\]/, "");
    // A part must not be offered the name of the whole.
    const part = whom.value === "all" ? "" : `-${whom.value.replaceAll(" ", "-")}`;
    destination.offer(folder() + stem + ending + part + offered[0], offered);
  }

  function write(download) {
    if (!what.form.reportValidity()) return;
    const only = nameField.hidden ? null : name.value.trim();
    const request = { what: what.value, path: destination.path(), only, each: each(), download };
    writing.write("export", { ...request, ...kinds[what.value].request, ...calendar.values() });
  }

  onWhat();
  const fields = [
    field("What to export", what),
    el("div", { class: "columns" }, field("For whom", whom), destination.formatField),
    nameField,
    calendar.element,
    destination.pathField,
  ];
  const buttons = [button("Download", () => write(true)), submitButton("Export")];
  const writing = new WritingDialog("Export", fields, buttons, () => write(false));
}

function audiences({ one, each }, file) {
  const choices = [["all", "Everyone"]];
  if (one) choices.push(["one", "Only one, by name"]);
  if (each) choices.push(...file.kinds.map(({ name }) => [`each ${name}`, `A file for each ${name}`]));
  return choices;
}
