// The search box, the filters and the columns' headings: they show the view, and change it.

import { byId, within } from "./dom.js";
import { FILTERED } from "./search.js";
import { compare, grouped } from "./text.js";

/** @import { View } from "./address.js" */
/** @import { Page } from "./page.js" */
/** @import { Sound } from "./sounds.js" */

const LISTS = /** @type {const} */ ([...FILTERED, "content", "state"]);

/** @param {string} key */
function listOf(key) {
  return byId(`filter-${key}`, HTMLSelectElement);
}

/** @param {Page} page */
export function listenToControls(page) {
  const search = byId("search", HTMLInputElement);
  search.addEventListener("input", () => page.go({ search: search.value }, "typing"));
  for (const key of LISTS) {
    listOf(key).addEventListener("input", () => page.go({ [key]: listOf(key).value }));
  }
  byId("filter-source").addEventListener("click", () => page.go({ source: "" }));
  byId("head").addEventListener("click", (event) => {
    const key = within(event, "[data-sort]")?.dataset.sort;
    if (key) page.go({ sort: page.view.sort === key ? `-${key}` : key, ticked: page.view.ticked });
  });
  // The report is put in when the scan ends, so its clicks are caught here.
  document.addEventListener("click", (event) => {
    const source = within(event, ".map")?.dataset.source;
    if (source) {
      page.go({ source, folder: "" });
      byId("grid").focus({ preventScroll: true });
      byId("sounds").scrollIntoView({ block: "nearest" });
    } else if (within(event, "#to-problems")) {
      event.preventDefault(); // the address holds the view
      byId("problems", HTMLDetailsElement).open = true;
      byId("problems").scrollIntoView();
    }
  });
}

/** @param {Sound[]} sounds */
export function fillLists(sounds) {
  for (const key of FILTERED) {
    const values = [...new Set(sounds.map((sound) => sound[key]))].filter(Boolean).sort(compare);
    const list = listOf(key);
    list.length = 1;
    for (const value of values) {
      list.add(new Option(key === "rate" ? `${grouped(Number(value))} Hz` : String(value), String(value)));
    }
  }
  const listens = document.body.classList.contains("listens");
  listOf("content").hidden = !listens && !sounds.some((sound) => sound.tags.content);
}

/** @param {View} view */
export function showView(view) {
  const search = byId("search", HTMLInputElement);
  if (search.value !== view.search) search.value = view.search;
  for (const key of LISTS) {
    const list = listOf(key);
    // An address may name a value that no sound has, and the list must still show it.
    if (![...list.options].some((each) => each.value === view[key])) list.add(new Option(view[key]));
    list.value = view[key];
  }
  byId("filter-source").hidden = !view.source;
  byId("filter-source").textContent = view.source.split("/").pop() ?? "";
  for (const heading of byId("head").querySelectorAll("[data-sort]")) {
    const key = heading.getAttribute("data-sort");
    if (view.sort === key) heading.setAttribute("aria-sort", "ascending");
    else if (view.sort === `-${key}`) heading.setAttribute("aria-sort", "descending");
    else heading.removeAttribute("aria-sort");
  }
}
