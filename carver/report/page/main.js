// Joins the controls, the table and the player.

const byId = (id) => document.getElementById(id);
const sounds = JSON.parse(byId("data").textContent).map(
  ([name, source, member, offset, format, codec, channels, rate, duration, size, extent, tags,
    warnings, folder, duplicate, output, outline]) => ({
    name, source, member, offset, format, codec, channels, rate, duration, size, extent, tags,
    warnings, folder, duplicate, output, outline,
    words: searchable([name, folder, member, format, codec, ...Object.values(tags)].join(" ")),
  }),
);
const STATES = {
  guessed: (sound) => sound.warnings.length || sound.extent === "estimated",
  truncated: (sound) => sound.extent === "truncated",
  duplicate: (sound) => sound.duplicate,
};
const FILTERED = ["format", "codec", "rate"];
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const table = new SoundTable(byId("grid"));
const player = new Player(byId("audio"), () => table.draw(), (sound) => {
  const reason = `${sound.output} does not play: it was moved, or this browser lacks its codec.`;
  byId("detail").append(element("div", "warning", reason));
});
let sorted = sounds;
let onlySource = null;

function compare(a, b) {
  return typeof a === "string" || typeof b === "string" ? collator.compare(a ?? "", b ?? "") : a - b;
}

function refresh() {
  const words = searchable(byId("search").value).split(/\s+/).filter(Boolean);
  const tests = words.map((word) => (sound) => sound.words.includes(word));
  for (const key of FILTERED) {
    const { value } = byId(`filter-${key}`);
    if (value) tests.push((sound) => String(sound[key]) === value);
  }
  if (byId("filter-state").value) tests.push(STATES[byId("filter-state").value]);
  if (onlySource !== null) tests.push((sound) => sound.source === onlySource);
  const shown = sorted.filter((sound) => tests.every((test) => test(sound)));
  const total = `${grouped(sounds.length)} sound${sounds.length === 1 ? "" : "s"}`;
  byId("count").value = tests.length ? `${grouped(shown.length)} of ${total}` : total;
  byId("nothing").hidden = shown.length > 0;
  byId("filter-source").hidden = onlySource === null;
  byId("filter-source").textContent = onlySource?.split(/[\\/]/).pop() ?? "";
  table.show(shown);
}

function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const key = header.dataset.sort;
  document.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  sorted = [...sounds].sort((a, b) => sign * compare(a[key], b[key]));
  refresh();
}

function choose(sound) {
  table.choose(sound);
  byId("detail").replaceChildren(...details(sound));
}

function moveBy(rows) {
  const index = table.sounds.indexOf(table.chosen) + rows;
  const sound = table.sounds[Math.min(Math.max(index, 0), table.sounds.length - 1)];
  if (!sound || sound === table.chosen) return;
  choose(sound);
  // A short sound has ended before the next key press, and the listener still wants the next.
  if (player.playing || player.audio.ended) player.play(sound, 0);
}

function toggle() {
  const sound = table.sounds.includes(table.chosen) ? table.chosen : table.sounds[0];
  if (!sound) return;
  choose(sound);
  player.toggle(sound);
}

const KEYS = {
  ArrowDown: () => moveBy(1),
  ArrowUp: () => moveBy(-1),
  PageDown: () => moveBy(table.pageRows),
  PageUp: () => moveBy(-table.pageRows),
  Home: () => moveBy(-Infinity),
  End: () => moveBy(Infinity),
  ArrowLeft: () => player.skip(-1),
  ArrowRight: () => player.skip(1),
  " ": toggle,
  Enter: toggle,
};

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const inSearch = target === byId("search");
  const onPage = target === document.body && (key === " " || key.startsWith("Arrow"));
  if (key === "/" && !inSearch) {
    byId("search").focus();
  } else if (inSearch ? key === "ArrowDown" || key === "Enter" : KEYS[key] && (onPage || target === table.grid)) {
    table.grid.focus();
    KEYS[key]();
  } else {
    return;
  }
  event.preventDefault();
});

table.body.addEventListener("click", (event) => {
  const row = event.target.closest(".row");
  if (!row) return;
  const sound = table.soundAt(row);
  const wave = event.target.closest(".wave")?.getBoundingClientRect();
  choose(sound);
  if (wave) player.play(sound, (event.clientX - wave.left) / wave.width);
  else player.toggle(sound);
});

table.decorate = (row, sound) => {
  const isLoaded = sound === player.sound;
  row.classList.toggle("playing", isLoaded && player.playing);
  row.style.setProperty("--played", `${isLoaded ? player.fraction * 100 : 0}%`);
};

for (const key of FILTERED) {
  const values = [...new Set(sounds.map((sound) => sound[key]))].filter(Boolean).sort(compare);
  for (const value of values) {
    byId(`filter-${key}`).add(new Option(key === "rate" ? `${grouped(value)} Hz` : value, value));
  }
}
for (const header of document.querySelectorAll("[data-sort]")) {
  header.addEventListener("click", () => sortBy(header));
}
for (const button of document.querySelectorAll(".map, #filter-source")) {
  button.addEventListener("click", () => {
    onlySource = button.dataset.source ?? null;
    refresh();
    table.grid.focus({ preventScroll: true });
    byId("sounds").scrollIntoView({ block: "nearest" });
  });
}
document.querySelector(".tools").addEventListener("input", refresh);
refresh();
