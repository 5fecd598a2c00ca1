// Tabs that work with the arrow keys.

import { button, el, uniqueId } from "./dom.js";

export class Tabs {
  /** `mounts` maps each tab's name to the function that fills its pane. */
  constructor(mounts) {
    this.tabs = Object.entries(mounts).map(([name, mount]) => this.makeTab(name, mount));
    const buttons = this.tabs.map(({ tab }) => tab);
    const bar = el("div", { role: "tablist", onkeydown: (event) => this.onKey(event) }, buttons);
    this.elements = [bar, this.tabs.map(({ pane }) => pane)];
    this.show(this.tabs[0].name);
  }

  makeTab(name, mount) {
    const paneId = uniqueId();
    const tab = button(name, () => this.show(name), { role: "tab", id: uniqueId(), "aria-controls": paneId });
    const pane = el("div", { role: "tabpanel", id: paneId, "aria-labelledby": tab.id, tabindex: 0 });
    mount(pane);
    return { name, tab, pane };
  }

  show(shown) {
    for (const { name, tab, pane } of this.tabs) {
      tab.setAttribute("aria-selected", name === shown);
      tab.tabIndex = name === shown ? 0 : -1;
      pane.hidden = name !== shown;
    }
  }

  onKey(event) {
    const index = this.tabs.findIndex(({ tab }) => tab === event.target);
    const next = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    const { name, tab } = this.tabs.at(next % this.tabs.length);
    this.show(name);
    tab.focus();
  }
}
