// The table of sounds. Only the rows in view exist.

const ROW_HEIGHT = 44;
const SPARE_ROWS = 6;

class SoundTable {
  constructor(grid) {
    this.grid = grid;
    this.body = grid.querySelector("#rows");
    this.sounds = [];
    this.chosen = null;
    this.rows = new Map();
    this.decorate = () => {};
    this.onDrawn = () => {};
    grid.addEventListener("scroll", () => this.draw(), { passive: true });
    addEventListener("resize", () => this.draw());
  }

  get pageRows() {
    return Math.max(Math.floor((this.grid.clientHeight - this.headHeight) / ROW_HEIGHT), 1);
  }

  get headHeight() {
    return this.grid.firstElementChild.offsetHeight;
  }

  get inView() {
    return [...this.rows.keys()].sort((a, b) => a - b).map((index) => this.sounds[index]);
  }

  // Its cells stay where they are, so that a click which has begun on one still arrives.
  update(sound) {
    for (const [index, row] of this.rows) {
      if (this.sounds[index] !== sound) continue;
      const fresh = this.makeRow(sound, index);
      for (const cell of [".wave", ".name"]) {
        const [old, made] = [row.querySelector(cell), fresh.querySelector(cell)];
        if (!old.isEqualNode(made)) old.replaceChildren(...made.childNodes);
      }
    }
  }

  show(sounds) {
    this.sounds = sounds;
    this.rows.clear();
    this.body.replaceChildren();
    this.body.style.height = `${sounds.length * ROW_HEIGHT}px`;
    this.grid.setAttribute("aria-rowcount", sounds.length + 1);
    this.grid.scrollTop = 0;
    this.draw();
  }

  choose(sound) {
    this.chosen = sound;
    const top = this.sounds.indexOf(sound) * ROW_HEIGHT;
    const lowest = top + ROW_HEIGHT + this.headHeight - this.grid.clientHeight;
    this.grid.scrollTop = Math.min(Math.max(this.grid.scrollTop, lowest), top);
    this.draw();
  }

  soundAt(row) {
    return this.sounds[row.getAttribute("aria-rowindex") - 2];
  }

  draw() {
    const first = Math.max(Math.floor(this.grid.scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const end = Math.min(first + this.pageRows + 2 * SPARE_ROWS, this.sounds.length);
    for (const [index, row] of this.rows) {
      if (index < first || index >= end) {
        row.remove();
        this.rows.delete(index);
      }
    }
    this.grid.removeAttribute("aria-activedescendant");
    for (let index = end - 1; index >= first; index--) {
      const sound = this.sounds[index];
      if (!this.rows.has(index)) {
        const row = this.makeRow(sound, index);
        this.rows.set(index, this.body.insertBefore(row, this.rows.get(index + 1) ?? null));
      }
      const row = this.rows.get(index);
      row.setAttribute("aria-selected", sound === this.chosen);
      if (sound === this.chosen) this.grid.setAttribute("aria-activedescendant", row.id);
      this.decorate(row, sound);
    }
    this.onDrawn();
  }

  makeRow(sound, index) {
    const state = sound.extent !== "exact" ? sound.extent : sound.warnings.length ? "warning" : "";
    const name = element("div", "", element("b", "", sound.name), element("span", "warning", state));
    const below = element("div", sound.failure ? "failure" : "muted", sound.failure || caption(sound));
    const box = Object.assign(element("input", ""), { type: "checkbox", tabIndex: -1, ariaLabel: "Tick" });
    const cells = [
      element("div", "tick", box),
      element("div", "play"),
      element("div", "name", name, below),
      element("div", "wave", waveform(sound.outline)),
      Object.assign(element("div", "folder", element("bdi", "", sound.folder)), { title: sound.folder }),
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
    row.setAttribute("aria-rowindex", index + 2);
    return row;
  }
}
