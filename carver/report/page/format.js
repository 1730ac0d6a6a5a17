// Text for the page. Names and subtitles are untrusted, so they only ever become text nodes.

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
  const channels = { 1: "mono", 2: "stereo" }[sound.channels] ?? `${sound.channels ?? "?"} ch`;
  return sound.rate ? `${sound.rate / 1000} kHz ${channels}` : channels;
}

// Lower case and without accents, so that "cafe" finds "Café".
const searchable = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

function caption({ tags }) {
  const first = tags.subtitle ? `“${tags.subtitle}”` : tags.label;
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
    ...sound.warnings.map((warning) => element("div", "warning", warning)),
  ];
}
