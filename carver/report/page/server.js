// Asking carver, for a page that it serves. If it has stopped, one banner says so.

import { byId, element } from "./dom.js";

/** @import { Sound } from "./sounds.js" */

/**
 * @param {string} address
 * @param {RequestInit} [options]
 * @returns {Promise<Response | null>} null if carver has stopped
 */
export async function ask(address, options) {
  const response = await fetch(address, options).catch(() => null);
  // Another carver on the same port refuses this page's token.
  const hasStopped = response === null || response.status === 403;
  byId("banner").hidden = !hasStopped;
  return hasStopped ? null : response;
}

/**
 * @param {string} address
 * @returns {Promise<any>} null if there is no answer
 */
export async function askForJson(address) {
  const response = await ask(address);
  return response?.ok ? response.json().catch(() => null) : null;
}

/**
 * Whether carver gives an address. `reason` is empty if it has stopped, which the banner says.
 * @param {string} address
 */
export async function check(address) {
  const asking = new AbortController();
  const response = await ask(address, { signal: asking.signal });
  const reason = response && !response.ok ? await response.text() : "";
  asking.abort();
  return { isGiven: response?.ok ?? false, reason };
}

/**
 * @param {Sound[]} chosen
 * @param {number} total the count of all sounds
 * @returns {Promise<string>} why carver refuses, or nothing
 */
export async function download(chosen, total) {
  let address = `download/${chosen[0].number}`;
  if (chosen.length > 1) {
    const bits = new Uint8Array(Math.ceil(total / 8));
    for (const { number } of chosen) bits[number >> 3] |= 1 << (number & 7);
    const text = btoa(Array.from(bits, (byte) => String.fromCharCode(byte)).join(""));
    address = `download.zip?chosen=${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  }
  const { isGiven, reason } = await check(chosen.length > 1 ? "progress.json" : address);
  if (isGiven) Object.assign(element("a", ""), { href: address, download: "" }).click();
  return reason;
}
