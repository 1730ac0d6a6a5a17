// Joins the controls, the tree, the table and the player.

const STATES = {
  guessed: (sound) => sound.warnings.length || sound.extent === "estimated",
  truncated: (sound) => sound.extent === "truncated",
  duplicate: (sound) => sound.duplicate,
  looped: (sound) => "loop_end" in sound.tags,
};
const FILTERED = ["format", "codec", "rate"];
const CONTROLS = {
  search: "search", format: "filter-format", codec: "filter-codec", rate: "filter-rate", state: "filter-state",
};

function testsOf(filter) {
  const words = searchable(filter.search).split(/\s+/).filter(Boolean);
  const tests = words.map((word) => (sound) => wordsOf(sound).includes(word));
  for (const key of FILTERED) {
    if (filter[key]) tests.push((sound) => String(sound[key]) === filter[key]);
  }
  if (filter.state) tests.push(STATES[filter.state]);
  if (filter.source) tests.push((sound) => sound.source === filter.source);
  if (filter.folder) tests.push((sound) => `${sound.folder}/`.startsWith(`${filter.folder}/`));
  return tests;
}

class Page {
  constructor() {
    this.isLive = document.body.classList.contains("live");
    this.sounds = JSON.parse(byId("data").textContent).map((row, n) => soundOf(row, n, this.isLive));
    this.sorted = this.sounds;
    this.place = { source: "", folder: "" };
    this.ticked = new Set();
    this.table = new SoundTable(byId("grid"));
    this.tree = new FolderTree(byId("tree"), this.sounds, (folder) => this.goTo({ folder }));
    this.player = new Player(byId("audio"), () => this.table.draw(), (sound) => this.explain(sound));
    this.table.decorate = (row, sound) => this.decorate(row, sound);
    if (this.isLive) {
      const outlines = new Outlines(this.table);
      this.table.onDrawn = () => outlines.draw();
    }
    this.fillChoices();
    this.listen();
    this.restore();
  }

  fillChoices() {
    for (const key of FILTERED) {
      const values = [...new Set(this.sounds.map((sound) => sound[key]))].filter(Boolean).sort(compare);
      for (const value of values) {
        byId(`filter-${key}`).add(new Option(key === "rate" ? `${grouped(value)} Hz` : value, value));
      }
    }
  }

  restore() {
    const { source = "", folder = "", ...values } = readAddress();
    for (const [key, id] of Object.entries(CONTROLS)) {
      byId(id).value = values[key] ?? "";
      if (byId(id).selectedIndex < 0) byId(id).value = "";
    }
    this.goTo({ source, folder });
  }

  goTo(place) {
    Object.assign(this.place, place);
    this.refresh();
  }

  refresh() {
    const values = Object.entries(CONTROLS).map(([key, id]) => [key, byId(id).value]);
    const filter = { ...Object.fromEntries(values), ...this.place };
    const tests = testsOf(filter);
    const shown = this.sorted.filter((sound) => tests.every((test) => test(sound)));
    const total = `${grouped(this.sounds.length)} sound${this.sounds.length === 1 ? "" : "s"}`;
    byId("count").value = tests.length ? `${grouped(shown.length)} of ${total}` : total;
    byId("nothing").hidden = shown.length > 0;
    byId("filter-source").hidden = !filter.source;
    byId("filter-source").textContent = filter.source.split("/").pop();
    this.tree.show(filter.folder);
    this.table.show(shown);
    this.showTicks();
    writeAddress(filter);
  }

  sortBy(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const key = header.dataset.sort;
    document.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    this.sorted = [...this.sounds].sort((a, b) => sign * compare(a[key], b[key]));
    this.refresh();
  }

  decorate(row, sound) {
    const isLoaded = sound === this.player.sound;
    row.classList.toggle("playing", isLoaded && this.player.playing);
    row.style.setProperty("--played", `${isLoaded ? this.player.fraction * 100 : 0}%`);
    row.querySelector("input").checked = this.ticked.has(sound);
  }

  choose(sound) {
    this.table.choose(sound);
    byId("detail").replaceChildren(...details(sound));
  }

  async explain(sound) {
    const refusal = this.isLive ? await refusalOf(sound.address) : null;
    const otherwise = this.isLive ? "this browser lacks its codec" : "it was moved, or this browser lacks its codec";
    this.complain(sound, `${sound.output ?? sound.name} does not play: ${refusal ?? otherwise}`);
  }

  complain(sound, failure) {
    this.table.update(Object.assign(sound, { failure }));
    if (sound === this.table.chosen) byId("detail").replaceChildren(...details(sound));
  }

  moveBy(rows) {
    const { table, player } = this;
    const index = table.sounds.indexOf(table.chosen) + rows;
    const sound = table.sounds[Math.min(Math.max(index, 0), table.sounds.length - 1)];
    if (!sound || sound === table.chosen) return;
    this.choose(sound);
    // A short sound has ended before the next key press, and the listener still wants the next.
    if (player.playing || player.audio.ended) player.play(sound, 0);
  }

  get current() {
    const { sounds, chosen } = this.table;
    return sounds.includes(chosen) ? chosen : sounds[0];
  }

  toggle(sound = this.current) {
    if (!sound) return;
    this.choose(sound);
    this.player.toggle(sound);
  }

  tick(sounds, isTicked) {
    for (const sound of this.isLive ? sounds : []) this.ticked[isTicked ? "add" : "delete"](sound);
    this.showTicks();
    this.table.draw();
  }

  showTicks() {
    if (!this.isLive) return;
    const { sounds } = this.table;
    const count = this.ticked.size && sounds.filter((sound) => this.ticked.has(sound)).length;
    byId("tick-all").checked = count > 0 && count === sounds.length;
    byId("tick-all").indeterminate = count > 0 && count < sounds.length;
    byId("download").textContent = this.ticked.size ? `Download ${grouped(this.ticked.size)}` : "Download";
  }

  async download() {
    const chosen = this.ticked.size ? [...this.ticked] : [this.current].filter(Boolean);
    const refusal = this.isLive && chosen.length && (await download(chosen, this.sounds.length));
    if (refusal) this.complain(chosen[0], `It cannot be downloaded: ${refusal}`);
  }

  onKey(event) {
    const { target, key } = event;
    const keys = {
      ArrowDown: () => this.moveBy(1),
      ArrowUp: () => this.moveBy(-1),
      PageDown: () => this.moveBy(this.table.pageRows),
      PageUp: () => this.moveBy(-this.table.pageRows),
      Home: () => this.moveBy(-Infinity),
      End: () => this.moveBy(Infinity),
      ArrowLeft: () => this.player.skip(-1),
      ArrowRight: () => this.player.skip(1),
      " ": () => this.toggle(),
      Enter: () => this.toggle(),
      l: () => byId("loop").click(),
      x: () => this.current && this.tick([this.current], !this.ticked.has(this.current)),
      a: () => byId("tick-all").click(),
      d: () => this.download(),
    };
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const inSearch = target === byId("search");
    const onPage = target === document.body && (key === " " || key.startsWith("Arrow"));
    if (key === "/" && !inSearch) {
      byId("search").focus();
    } else if (inSearch ? key === "ArrowDown" || key === "Enter" : keys[key] && (onPage || target === this.table.grid)) {
      this.table.grid.focus();
      keys[key]();
    } else {
      return;
    }
    event.preventDefault();
  }

  onRowClick(event) {
    const row = event.target.closest(".row");
    if (!row) return;
    const sound = this.table.soundAt(row);
    const wave = event.target.closest(".wave")?.getBoundingClientRect();
    if (event.target.closest(".tick")) return this.tick([sound], !this.ticked.has(sound));
    if (!wave) return this.toggle(sound);
    this.choose(sound);
    this.player.play(sound, (event.clientX - wave.left) / wave.width);
  }

  listen() {
    document.addEventListener("keydown", (event) => this.onKey(event));
    // A link to a section of the page is no change of filter.
    addEventListener("hashchange", () => (byId(location.hash.slice(1)) ? null : this.restore()));
    this.table.body.addEventListener("click", (event) => this.onRowClick(event));
    for (const id of Object.values(CONTROLS)) byId(id).addEventListener("input", () => this.refresh());
    byId("tick-all").addEventListener("click", (event) => this.tick(this.table.sounds, event.target.checked));
    byId("download").addEventListener("click", () => this.download());
    byId("loop").addEventListener("click", () => {
      this.player.loops = !this.player.loops;
      byId("loop").setAttribute("aria-pressed", this.player.loops);
    });
    for (const header of document.querySelectorAll("[data-sort]")) {
      header.addEventListener("click", () => this.sortBy(header));
    }
    for (const button of document.querySelectorAll(".map, #filter-source")) {
      button.addEventListener("click", () => {
        this.goTo({ source: button.dataset.source ?? "", folder: "" });
        this.table.grid.focus({ preventScroll: true });
        byId("sounds").scrollIntoView({ block: "nearest" });
      });
    }
  }
}

if (byId("progress")) waitForScan();
else new Page();
