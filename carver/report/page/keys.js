// The keyboard. Its keys work wherever no text is being typed.

import { byId, within } from "./dom.js";

const FROM_SEARCH = ["arrowdown", "enter"];
const FOR_A_SLIDER = ["arrowleft", "arrowright"];

/**
 * Whether the control that has the focus needs this key itself.
 * @param {KeyboardEvent} event
 * @param {string} key
 */
function belongsToControl(event, key) {
  if (within(event, "#search")) return !FROM_SEARCH.includes(key);
  if (within(event, "select")) return true;
  if (within(event, "#volume") && FOR_A_SLIDER.includes(key)) return true;
  if (within(event, ".scroll, .bars") && key.length > 1) return true; // it scrolls
  return key === "enter" && Boolean(within(event, "button, a, summary"));
}

/** @param {Record<string, () => unknown>} actions by the key's name in lower case */
export function listenToKeys(actions) {
  let isByPointer = false;
  let hasTakenSpace = false;
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    isByPointer = false;
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    if (!Object.hasOwn(actions, key) || belongsToControl(event, key)) return;
    event.preventDefault();
    hasTakenSpace = key === " ";
    if (within(event, "#search")) byId("grid").focus();
    actions[key]();
  });
  // Firefox clicks the button that has the focus when Space comes up.
  document.addEventListener("keyup", (event) => {
    if (hasTakenSpace && event.key === " ") event.preventDefault();
    hasTakenSpace = false;
  });
  // A list keeps the keys for one who came to it by keyboard, and otherwise gives them back.
  document.addEventListener("pointerdown", () => (isByPointer = true));
  document.addEventListener("change", (event) => {
    if (isByPointer && within(event, "select")) byId("grid").focus({ preventScroll: true });
  });
}
