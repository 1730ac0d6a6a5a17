// The folders, with archives among them. A folder's children exist only once it is opened.

import { byId, element } from "./dom.js";
import { compare, grouped } from "./text.js";

/** @import { Sound } from "./sounds.js" */

class Folder {
  /** @param {string} name @param {Folder | null} parent */
  constructor(name, parent) {
    this.name = name;
    this.parent = parent;
    /** @type {string} */
    this.path = parent ? [parent.path, name].filter(Boolean).join("/") : "";
    this.count = 0;
    /** @type {Map<string, Folder>} */
    this.children = new Map();
    /** @type {{toggle: HTMLButtonElement, button: HTMLElement, list: HTMLElement} | null} */
    this.drawn = null;
  }

  get isOpen() {
    return this.drawn !== null && !this.drawn.list.hidden;
  }

  /** @returns {Folder[]} */
  get sorted() {
    return [...this.children.values()].sort((a, b) => compare(a.name, b.name));
  }

  /** @returns {Folder[]} itself and all below it that can be seen */
  get visible() {
    return [this, ...(this.isOpen ? this.sorted.flatMap((child) => child.visible) : [])];
  }
}

export class FolderTree {
  /** @param {(path: string, isByKey: boolean) => void} onChoose */
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.root = this.shown = new Folder("All folders", null);
    byId("tree").addEventListener("keydown", (event) => this.onKey(event));
  }

  /** @param {Sound[]} sounds */
  fill(sounds) {
    this.root = this.shown = new Folder("All folders", null);
    this.root.count = sounds.length;
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (const { folder } of sounds) counts.set(folder, (counts.get(folder) ?? 0) + 1);
    counts.delete(".");
    for (const [path, count] of counts) {
      let folder = this.root;
      for (const name of path.split("/")) {
        const child = folder.children.get(name) ?? new Folder(name, folder);
        folder.children.set(name, child);
        child.count += count;
        folder = child;
      }
    }
    byId("tree").replaceChildren(this.makeItem(this.root));
    byId("folders").hidden = !this.root.children.size;
    this.open(this.root, true);
  }

  /** @param {Folder} folder */
  makeItem(folder) {
    const count = element("span", "muted", grouped(folder.count));
    const button = element("button", "label", element("span", "", folder.name), count);
    const toggle = element("button", "toggle");
    const list = element("ul", "");
    button.title = folder.path;
    button.addEventListener("click", () => this.onChoose(folder.path, false));
    toggle.setAttribute("aria-label", `Folders in ${folder.name}`);
    toggle.setAttribute("aria-expanded", "false");
    toggle.disabled = !folder.children.size;
    toggle.addEventListener("click", () => this.open(folder, !folder.isOpen));
    button.tabIndex = toggle.tabIndex = -1; // Tab stops only at the folder that is shown
    list.hidden = true;
    folder.drawn = { toggle, button, list };
    return element("li", "", element("div", "", toggle, button), list);
  }

  /** @param {Folder} folder @param {boolean} isOpen */
  open(folder, isOpen) {
    if (!folder.children.size || !folder.drawn) return;
    const { list, toggle } = folder.drawn;
    if (!list.childElementCount) {
      const children = folder.sorted;
      for (const child of children) list.append(this.makeItem(child));
      if (children.length === 1) this.open(children[0], true);
    }
    list.hidden = !isOpen;
    toggle.setAttribute("aria-expanded", String(isOpen));
  }

  /** @param {string} path @param {boolean} opens whether its own folders are to be shown */
  show(path, opens) {
    this.shown.drawn?.button.removeAttribute("aria-current");
    this.shown.drawn?.button.setAttribute("tabindex", "-1");
    let folder = this.root;
    for (const name of path ? path.split("/") : []) {
      this.open(folder, true);
      folder = folder.children.get(name) ?? folder;
    }
    if (opens && folder !== this.shown) this.open(folder, true);
    folder.drawn?.button.setAttribute("aria-current", "true");
    folder.drawn?.button.setAttribute("tabindex", "0");
    this.shown = folder;
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || !event.key.startsWith("Arrow")) return;
    event.preventDefault();
    const { shown } = this;
    const visible = this.root.visible;
    /** @type {Folder | null | undefined} */
    let target = null;
    if (event.key === "ArrowUp") target = visible[visible.indexOf(shown) - 1];
    else if (event.key === "ArrowDown") target = visible[visible.indexOf(shown) + 1];
    else if (event.key === "ArrowRight" && shown.isOpen) target = shown.sorted[0];
    else if (event.key === "ArrowLeft" && !shown.isOpen) target = shown.parent;
    else this.open(shown, event.key === "ArrowRight");
    if (target) this.onChoose(target.path, true);
    this.shown.drawn?.button.focus();
  }
}
