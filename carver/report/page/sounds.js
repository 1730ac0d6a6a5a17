// The sounds as carver sends them, and what the page says about one.

import { element } from "./dom.js";
import { byteSize } from "./text.js";

/**
 * @typedef {object} Columns The fields of `Row` in rows.py.
 * @property {string} name
 * @property {string} folder
 * @property {string} source
 * @property {string | null} member
 * @property {number | null} offset
 * @property {string} format
 * @property {string | null} codec
 * @property {number | null} channels
 * @property {number | null} rate
 * @property {number | null} duration
 * @property {number} size
 * @property {string} extent
 * @property {Record<string, string | number>} tags
 * @property {string[]} warnings
 * @property {number} duplicate The number of its group of equal sounds, or 0.
 * @property {string | null} output The file that `extract` wrote beside the page.
 * @property {string | null} outline Its waveform; null until that has been asked for.
 * @property {string | null} silence Why it cannot be played.
 */

/**
 * @typedef {object} Added What the page adds.
 * @property {number} number
 * @property {string | null} address Where it is played from.
 * @property {string | null} failure Why it did not play or download.
 * @property {string | null} words What the search looks in, once that has been worked out.
 */

/** @typedef {Columns & Added} Sound */
/** @typedef {{columns: string[], rows: unknown[][]}} Rows */

/**
 * @param {Rows} sent
 * @param {string | null} route what is played: this, and the sound's number; null for files
 * @param {number} [first] the number of the first sound
 * @returns {Sound[]}
 */
export function soundsOf({ columns, rows }, route, first = 0) {
  return rows.map((row, index) => {
    /** @type {Record<string, unknown>} */
    const fields = { number: first + index, address: null, failure: null, words: null };
    for (let at = 0; at < columns.length; at++) fields[columns[at]] = row[at];
    const sound = /** @type {Sound} */ (fields);
    if (sound.silence) {
      sound.outline = "";
      sound.failure = `Cannot be played: ${sound.silence}`;
    } else if (route) {
      sound.address = route + sound.number;
    } else if (sound.output) {
      sound.address = sound.output.split("/").map(encodeURIComponent).join("/");
    }
    return sound;
  });
}

/** @param {Sound} sound */
export function rateAndChannels({ channels, rate }) {
  if (!channels && !rate) return "";
  const shape = ["? ch", "mono", "stereo"][channels ?? 0] ?? `${channels} ch`;
  return rate ? `${rate / 1000} kHz ${shape}` : shape;
}

/**
 * The line below its name. The game's own subtitle comes before a model's guess.
 * @param {Sound} sound
 */
export function caption({ tags }) {
  let first = tags.label ?? [tags.title, tags.artist].filter(Boolean).join(" · ");
  if (tags.transcript) first = `Heard: ${tags.transcript}`;
  if (tags.subtitle) first = `“${tags.subtitle}”`;
  return [first, tags.location].filter(Boolean).join(" · ");
}

/**
 * All that is known of it, for the player bar.
 * @param {Sound} sound
 */
export function details(sound) {
  const { subtitle, transcript, content, ...tags } = sound.tags;
  const place = [sound.source, sound.member].filter(Boolean).join(" › ");
  const facts = [
    place + (sound.offset ? ` at 0x${sound.offset.toString(16)}` : ""),
    content && `probably ${content}`,
    sound.format,
    sound.codec,
    rateAndChannels(sound),
    byteSize(sound.size),
    ...Object.entries(tags).map(([key, value]) => `${key}: ${value}`),
    sound.output && `written to ${sound.output}`,
  ];
  const lines = [element("div", "", element("b", "", sound.name))];
  if (sound.failure) lines.push(element("div", "warning", sound.failure));
  if (subtitle) lines.push(element("div", "", `“${subtitle}”`));
  if (transcript) {
    lines.push(element("div", "", element("span", "muted", "Heard, a guess: "), String(transcript)));
  }
  lines.push(...sound.warnings.map((warning) => element("div", "warning small", warning)));
  lines.push(element("div", "muted small", facts.filter(Boolean).join(" · ")));
  return lines;
}
