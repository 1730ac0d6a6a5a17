// The view lives in the address, so that Back, a reload and a bookmark all keep it.

/** Every sound, in the order of the scan. */
export const WHOLE = Object.freeze({
  search: "",
  content: "",
  format: "",
  codec: "",
  rate: "",
  state: "",
  source: "",
  folder: "",
  ticked: "",
  sort: "",
});

/** @typedef {Record<keyof typeof WHOLE, string>} View */

/** @returns {View} */
export function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const pairs = Object.keys(WHOLE).map((key) => [key, given.get(key) ?? ""]);
  return Object.fromEntries(pairs);
}

/**
 * @param {View} view
 * @param {boolean} isNewStep whether Back should lead to the view before
 */
export function writeAddress(view, isNewStep) {
  const text = new URLSearchParams(Object.entries(view).filter(([, value]) => value)).toString();
  if (text === location.hash.slice(1)) return;
  if (isNewStep) history.pushState(null, "", `#${text}`);
  else history.replaceState(null, "", `#${text}`);
}
