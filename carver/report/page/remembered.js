// What this tab keeps across a reload. A browser may forbid that, and then nothing is kept.

/** @param {string} name */
function keyOf(name) {
  return `carver ${location.pathname} ${name}`;
}

/** @param {string} name @param {string} value */
export function remember(name, value) {
  try {
    sessionStorage.setItem(keyOf(name), value);
  } catch {
    // It is only a convenience.
  }
}

/** @param {string} name */
export function remembered(name) {
  try {
    return sessionStorage.getItem(keyOf(name)) ?? "";
  } catch {
    return "";
  }
}
