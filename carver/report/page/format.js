// Text for the page. Names and subtitles are untrusted, so they only ever become text nodes.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

const grouped = (number) => number.toLocaleString("en-US");

function clock(seconds) {
  if (seconds === null) return "?";
  const hundredths = Math.round(seconds * 100);
  const minutes = Math.floor(hundredths / 6000);
  return `${minutes}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

function byteSize(size) {
  const power = Math.min(Math.floor(Math.log10(Math.max(size, 1)) / 3), 3);
  return power ? `${(size / 1000 ** power).toFixed(1)} ${" kMG"[power]}B` : `${size} B`;
}

function rateAndChannels(sound) {
  if (!sound.channels && !sound.rate) return "";
  const channels = { 1: "mono", 2: "stereo" }[sound.channels] ?? `${sound.channels ?? "?"} ch`;
  return sound.rate ? `${sound.rate / 1000} kHz ${channels}` : channels;
}

// Lower case and without accents, so that "cafe" finds "Café".
const searchable = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

// What the search looks in. It is worked out at the first search, not while the page opens.
function wordsOf(sound) {
  const { name, folder, member, format, codec, tags } = sound;
  sound.words ??= searchable([name, folder, member, format, codec, ...Object.values(tags)].join(" "));
  return sound.words;
}

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

function compare(a, b) {
  return typeof a === "string" || typeof b === "string" ? collator.compare(a ?? "", b ?? "") : a - b;
}

// A record of html.py. `silence` says why a sound cannot be played.
function soundOf(record, number, isLive) {
  const [name, source, member, offset, format, codec, channels, rate, duration, size, extent, tags,
    warnings, folder, duplicate, output, outline, silence] = record;
  const address = isLive ? `audio/${number}` : output?.split("/").map(encodeURIComponent).join("/");
  return {
    number, name, source, member, offset, format, codec, channels, rate, duration, size, extent,
    tags, warnings, folder, duplicate, output,
    outline: silence ? "" : outline,
    address: silence ? null : address,
    failure: silence && `Cannot be played: ${silence}`,
  };
}

function caption({ tags }) {
  const first = tags.subtitle ? `“${tags.subtitle}”` : tags.label ?? tags.title;
  return [first, tags.location].filter(Boolean).join(" · ");
}

function details(sound) {
  const place = [sound.source, sound.member].filter(Boolean).join(" › ");
  const facts = [
    place + (sound.offset ? ` at 0x${sound.offset.toString(16)}` : ""),
    sound.format, sound.codec, rateAndChannels(sound), byteSize(sound.size),
    ...Object.entries(sound.tags).map(([key, value]) => `${key}: ${value}`),
  ];
  return [
    element("div", "", element("b", "", sound.name), sound.output ? ` → ${sound.output}` : ""),
    element("div", "muted", facts.filter(Boolean).join(" · ")),
    ...[...sound.warnings, sound.failure].filter(Boolean).map((warning) => element("div", "warning", warning)),
  ];
}
