// A sound's outline: one character a bar, from "?" for silence to "~" for full scale.

const NAMESPACE = "http://www.w3.org/2000/svg";

/** @param {string | null} outline */
export function waveform(outline) {
  const bars = [...(outline || "?".repeat(64))].map((character, x) => {
    const height = Math.max(character.charCodeAt(0) - 63, 3);
    return `M${x + 0.5} ${32 - height / 2}v${height}`;
  });
  const picture = document.createElementNS(NAMESPACE, "svg");
  picture.setAttribute("viewBox", `0 0 ${bars.length} 64`);
  picture.setAttribute("preserveAspectRatio", "none");
  picture.setAttribute("aria-hidden", "true");
  for (const layer of ["whole", "played"]) {
    const path = picture.appendChild(document.createElementNS(NAMESPACE, "path"));
    path.setAttribute("class", layer);
    path.setAttribute("d", bars.join(""));
  }
  return picture;
}

/**
 * How far along a waveform a click was, from 0 to 1.
 * @param {MouseEvent} event
 * @param {HTMLElement} wave
 */
export function fractionAt(event, wave) {
  const { left, width } = wave.getBoundingClientRect();
  return Math.min(Math.max((event.clientX - left) / width, 0), 1);
}
