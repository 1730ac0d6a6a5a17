// Which sounds a view shows, and in what order.

import { pause } from "./dom.js";
import { compare } from "./text.js";

/** @import { Sound } from "./sounds.js" */
/** @import { View } from "./address.js" */
/** @typedef {(sound: Sound) => unknown} Test */

/** @type {Record<string, Test>} */
const STATES = {
  guessed: (sound) => sound.warnings.length || sound.extent === "estimated",
  truncated: (sound) => sound.extent === "truncated",
  duplicate: (sound) => sound.duplicate,
  looped: (sound) => "loop_end" in sound.tags,
};
const SORTED = /** @type {const} */ (["name", "folder", "codec", "rate", "duration", "size"]);
const UNSEARCHED = ["content", "spoken_language"]; // or "speech" would find every line
const TERM = /["“„]([^"“”„]+)["”“]|([^\s"“”„]+)/g; // a phrase in quotes, or a word

/** The fields that have a list of their values to choose from. */
export const FILTERED = /** @type {const} */ (["format", "codec", "rate"]);

/**
 * Lower case and without accents, so that "cafe" finds "Café".
 * @param {string} text
 */
function searchable(text) {
  return text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

/** @param {Sound} sound */
function wordsOf(sound) {
  if (sound.words === null) {
    let text = `${sound.folder}/${sound.name} ${sound.member ?? ""} ${sound.format} ${sound.codec ?? ""}`;
    for (const key in sound.tags) {
      if (!UNSEARCHED.includes(key)) text += ` ${sound.tags[key]}`;
    }
    sound.words = searchable(text);
  }
  return sound.words;
}

/**
 * Works out a little at a time what the search looks in, so that the first search is quick too.
 * @param {Sound[]} sounds
 */
export async function prepareSearch(sounds) {
  for (let at = 0; at < sounds.length; at += 2000) {
    await pause(0);
    sounds.slice(at, at + 2000).forEach(wordsOf);
  }
}

/**
 * @param {View} view
 * @param {Set<Sound>} ticked
 * @returns {Test[]}
 */
export function testsOf(view, ticked) {
  if (view.ticked) return [(sound) => ticked.has(sound)];
  /** @type {Test[]} */
  const tests = [];
  for (const [, phrase, word] of searchable(view.search).matchAll(TERM)) {
    tests.push((sound) => wordsOf(sound).includes(phrase ?? word));
  }
  for (const key of FILTERED) {
    if (view[key]) tests.push((sound) => String(sound[key]) === view[key]);
  }
  if (view.content) tests.push((sound) => sound.tags.content === view.content);
  if (Object.hasOwn(STATES, view.state)) tests.push(STATES[view.state]);
  if (view.source) tests.push((sound) => sound.source === view.source);
  if (view.folder) tests.push((sound) => `${sound.folder}/`.startsWith(`${view.folder}/`));
  return tests;
}

/**
 * @param {Sound[]} sounds
 * @param {string} order a column, with a minus before it for the other way round
 */
export function inOrder(sounds, order) {
  const key = SORTED.find((each) => each === order.replace(/^-/, ""));
  const sign = order.startsWith("-") ? -1 : 1;
  return key ? [...sounds].sort((a, b) => sign * compare(a[key], b[key])) : sounds;
}
