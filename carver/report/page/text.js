// Numbers as the page shows them, and the order of names.

/** @param {number} number */
export function grouped(number) {
  return number.toLocaleString("en-US");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number | null} seconds */
export function clock(seconds) {
  if (seconds === null) return "?";
  const hundredths = Math.round(seconds * 100);
  const minutes = Math.floor(hundredths / 6000);
  return `${minutes}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

/** @param {number} size */
export function byteSize(size) {
  const power = Math.min(Math.floor(Math.log10(Math.max(size, 1)) / 3), 3);
  return power ? `${(size / 1000 ** power).toFixed(1)} ${" kMG"[power]}B` : `${size} B`;
}

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

/** @param {string | number | null} a @param {string | number | null} b */
export function compare(a, b) {
  if (typeof a === "string" || typeof b === "string") {
    return collator.compare(String(a ?? ""), String(b ?? ""));
  }
  return (a ?? 0) - (b ?? 0);
}
