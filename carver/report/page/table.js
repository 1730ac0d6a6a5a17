// The table of sounds. Only the rows in view exist.

import { byId, element } from "./dom.js";
import { caption, rateAndChannels } from "./sounds.js";
import { byteSize, clock } from "./text.js";
import { waveform } from "./waveform.js";

/** @import { Sound } from "./sounds.js" */

const ROW_HEIGHT = 44;
const SPARE_ROWS = 6;

export class SoundTable {
  /**
   * @param {(row: HTMLElement, sound: Sound) => void} decorate shows what changes often
   * @param {() => void} onDrawn
   */
  constructor(decorate, onDrawn) {
    this.grid = byId("grid");
    this.body = byId("rows");
    /** @type {Sound[]} */
    this.sounds = [];
    /** @type {Sound | null} */
    this.chosen = null;
    /** @type {Map<number, HTMLElement>} */
    this.rows = new Map();
    this.decorate = decorate;
    this.onDrawn = onDrawn;
    this.grid.addEventListener("scroll", () => this.draw(), { passive: true });
    new ResizeObserver(() => this.draw()).observe(this.grid);
  }

  get pageRows() {
    return Math.max(Math.floor((this.grid.clientHeight - this.headHeight) / ROW_HEIGHT), 1);
  }

  get headHeight() {
    return byId("head").offsetHeight;
  }

  /** From the top of the view down, and then the spare rows above it. */
  get inView() {
    const top = Math.floor(this.grid.scrollTop / ROW_HEIGHT);
    const indexes = [...this.rows.keys()].sort((a, b) => a - b);
    const ordered = [...indexes.filter((at) => at >= top), ...indexes.filter((at) => at < top)];
    return ordered.map((index) => this.sounds[index]);
  }

  /**
   * Its cells stay where they are, so that a click which has begun on one still arrives.
   * @param {Sound} sound
   */
  update(sound) {
    for (const [index, row] of this.rows) {
      if (this.sounds[index] !== sound) continue;
      const fresh = makeRow(sound, index);
      for (const cell of [".wave", ".name"]) {
        const [old, made] = [row.querySelector(cell), fresh.querySelector(cell)];
        if (!old || !made || old.isEqualNode(made)) continue;
        old.setAttribute("title", made.getAttribute("title") ?? "");
        old.replaceChildren(...made.childNodes);
      }
    }
  }

  /** @param {Sound[]} sounds @param {boolean} fromTheTop */
  show(sounds, fromTheTop) {
    for (const [index, row] of this.rows) {
      if (sounds[index] === this.sounds[index]) continue;
      row.remove();
      this.rows.delete(index);
    }
    this.sounds = sounds;
    this.body.style.height = `${sounds.length * ROW_HEIGHT}px`;
    this.grid.setAttribute("aria-rowcount", String(sounds.length + 1));
    if (fromTheTop) this.grid.scrollTop = 0;
    this.draw();
  }

  /** @param {Sound} sound */
  choose(sound) {
    this.chosen = sound;
    const top = this.sounds.indexOf(sound) * ROW_HEIGHT;
    const lowest = top + ROW_HEIGHT + this.headHeight - this.grid.clientHeight;
    if (top >= 0) this.grid.scrollTop = Math.min(Math.max(this.grid.scrollTop, lowest), top);
    this.draw();
  }

  /** @param {HTMLElement} row */
  soundAt(row) {
    return this.sounds[Number(row.getAttribute("aria-rowindex")) - 2];
  }

  draw() {
    const first = Math.max(Math.floor(this.grid.scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const end = Math.min(first + this.pageRows + 2 * SPARE_ROWS, this.sounds.length);
    for (const [index, row] of this.rows) {
      if (index >= first && index < end) continue;
      row.remove();
      this.rows.delete(index);
    }
    this.grid.removeAttribute("aria-activedescendant");
    for (let index = end - 1; index >= first; index--) {
      const sound = this.sounds[index];
      let row = this.rows.get(index);
      if (!row) {
        row = this.body.insertBefore(makeRow(sound, index), this.rows.get(index + 1) ?? null);
        this.rows.set(index, row);
      }
      row.setAttribute("aria-selected", String(sound === this.chosen));
      if (sound === this.chosen) this.grid.setAttribute("aria-activedescendant", row.id);
      this.decorate(row, sound);
    }
    this.onDrawn();
  }
}

/** @param {Sound} sound */
function nameCell(sound) {
  let state = sound.warnings.length ? "warning" : "";
  if (sound.extent !== "exact") state = sound.extent;
  const below = sound.failure || caption(sound);
  const cell = element(
    "div",
    "name",
    element("div", "", element("b", "", sound.name), element("span", "warning", state)),
    element("div", sound.failure ? "failure" : "muted", below),
  );
  cell.title = [sound.name, below, sound.folder].filter(Boolean).join("\n");
  return cell;
}

/** @param {Sound} sound @param {number} index */
function makeRow(sound, index) {
  const box = Object.assign(element("input", ""), { type: "checkbox", tabIndex: -1 });
  box.setAttribute("aria-label", "Tick");
  const folder = element("div", "folder", element("bdi", "", sound.folder));
  folder.title = sound.folder;
  const cells = [
    element("div", "tick", box),
    element("div", "play"),
    nameCell(sound),
    element("div", "wave", waveform(sound.outline)),
    folder,
    element("div", "codec", sound.codec ?? "unknown"),
    element("div", "rate number", rateAndChannels(sound)),
    element("div", "length number", clock(sound.duration)),
    element("div", "size number", byteSize(sound.size)),
  ];
  for (const cell of cells) cell.setAttribute("role", "gridcell");
  const row = element("div", sound.address ? "row" : "row silent", ...cells);
  row.id = `row-${index}`;
  row.style.top = `${index * ROW_HEIGHT}px`;
  row.setAttribute("role", "row");
  row.setAttribute("aria-rowindex", String(index + 2));
  return row;
}
