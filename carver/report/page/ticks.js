// The sounds that are ticked for downloading. They stay ticked while the view changes.

import { byId } from "./dom.js";
import { remember, remembered } from "./remembered.js";
import { grouped } from "./text.js";

/** @import { Sound } from "./sounds.js" */

export class Ticks {
  constructor() {
    /** @type {Set<Sound>} */
    this.sounds = new Set();
    this.hidden = 0; // how many of them the table does not show
  }

  /** @param {Sound[]} all */
  restore(all) {
    const numbers = remembered("ticks").split(",").filter(Boolean);
    this.sounds = new Set(numbers.map((number) => all[Number(number)]).filter(Boolean));
  }

  /** @param {Iterable<Sound>} sounds @param {boolean} isTicked */
  set(sounds, isTicked) {
    for (const sound of sounds) {
      if (isTicked) this.sounds.add(sound);
      else this.sounds.delete(sound);
    }
    remember("ticks", Array.from(this.sounds, (sound) => sound.number).join());
  }

  /** @param {Sound[]} shown @param {boolean} areAlone whether the table shows only the ticked */
  show(shown, areAlone) {
    const { size } = this.sounds;
    const count = size && shown.filter((sound) => this.sounds.has(sound)).length;
    const all = byId("tick-all", HTMLInputElement);
    this.hidden = size - count;
    all.checked = count > 0 && count === shown.length;
    all.indeterminate = count > 0 && count < shown.length;
    byId("ticks").hidden = !size && !areAlone;
    byId("ticked").setAttribute("aria-pressed", String(areAlone));
    const hidden = this.hidden ? `, ${grouped(this.hidden)} hidden` : "";
    byId("ticked").textContent = `${grouped(size)} ticked${hidden}`;
    byId("download").textContent = size ? `Download ${grouped(size)}` : "Download";
  }
}
