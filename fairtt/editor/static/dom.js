// Building the page. Every string becomes a text node, so a name from a file is never read as markup.

const SVG = "http://www.w3.org/2000/svg";
let lastId = 0;

/**
 * An element. Among the attributes, `onclick` and the like are listeners, `style` and `dataset` are objects,
 * and null leaves one out, as does false unless the name starts with "aria-".
 * Children may be nested in arrays; null, undefined and false are skipped.
 */
export function el(tag, attributes, ...children) {
  return build(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return build(document.createElementNS(SVG, tag), attributes, children);
}

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) setAttribute(element, name, value);
  element.append(...present(children));
  return element;
}

function setAttribute(element, name, value) {
  if (value === null || value === undefined) return;
  if (name.startsWith("on")) element.addEventListener(name.slice(2).toLowerCase(), value);
  else if (name === "style" || name === "dataset") Object.assign(element[name], value);
  else if (name.startsWith("aria-")) element.setAttribute(name, value);
  else if (value !== false) element.setAttribute(name, value === true ? "" : value);
}

function present(children) {
  return children.flat(Infinity).filter((child) => child !== null && child !== undefined && child !== false);
}

/** Replace an element's children. If one with a `data-key` had the focus, its successor gets it. */
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) ? document.activeElement.dataset.key : undefined;
  element.replaceChildren(...present(children));
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus();
}

export function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, "data-key": label, ...attributes }, label);
}

export function uniqueId() {
  lastId += 1;
  return `element-${lastId}`;
}

/** A control with its label above it, and a hint below. */
export function field(label, control, hint) {
  control.id ||= uniqueId();
  const help = hint ? el("p", { class: "hint", id: uniqueId() }, hint) : null;
  if (help) control.setAttribute("aria-describedby", help.id);
  return el("div", { class: "field" }, el("label", { for: control.id }, label), control, help);
}

/** Have a screen reader say this. */
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

/** Show a modal dialog, which leaves the page when it is closed. Returns the element. */
export function dialog(title, ...children) {
  const heading = el("h2", { id: uniqueId() }, title);
  const element = el("dialog", { "aria-labelledby": heading.id }, heading, children);
  element.addEventListener("close", () => element.remove());
  document.body.append(element);
  element.showModal();
  return element;
}

/** Ask a question. Resolves to whether the button labelled `yes` was pressed. */
export function ask(title, question, yes) {
  const element = dialog(
    title,
    el("p", {}, question),
    el(
      "div",
      { class: "actions" },
      button("Cancel", () => element.close()),
      button(yes, () => element.close("yes"), { class: "primary" }),
    ),
  );
  return new Promise((resolve) => {
    element.addEventListener("close", () => resolve(element.returnValue === "yes"));
  });
}
