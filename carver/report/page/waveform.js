// A sound's outline: one character a bar, from "?" for silence to "~" for full scale.

function waveform(outline) {
  const namespace = "http://www.w3.org/2000/svg";
  const bars = [...(outline || "?".repeat(64))].map((character, x) => {
    const height = Math.max(character.charCodeAt(0) - 63, 3);
    return `M${x + 0.5} ${32 - height / 2}v${height}`;
  });
  const picture = document.createElementNS(namespace, "svg");
  picture.setAttribute("viewBox", `0 0 ${bars.length} 64`);
  picture.setAttribute("preserveAspectRatio", "none");
  picture.setAttribute("aria-hidden", "true");
  for (const layer of ["whole", "played"]) {
    const path = picture.appendChild(document.createElementNS(namespace, "path"));
    path.setAttribute("class", layer);
    path.setAttribute("d", bars.join(""));
  }
  return picture;
}
