// The player bar. It stays in view, and shows the chosen sound even if the table does not.

import { byId } from "./dom.js";
import { remember, remembered } from "./remembered.js";
import { details } from "./sounds.js";
import { clock } from "./text.js";
import { fractionAt, waveform } from "./waveform.js";

/** @import { Player } from "./player.js" */
/** @import { Sound } from "./sounds.js" */

export class PlayerBar {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    /** @type {Sound | null} */
    this.sound = null;
    this.playsOn = false;
    const volume = byId("volume", HTMLInputElement);
    volume.value = remembered("volume") || "1";
    player.audio.volume = Number(volume.value);
    volume.addEventListener("input", () => {
      player.audio.volume = Number(volume.value);
      remember("volume", volume.value);
    });
    byId("stop").addEventListener("click", () => player.stop());
    onSwitch("loop", (isOn) => (player.loops = isOn));
    onSwitch("play-on", (isOn) => (this.playsOn = isOn));
    byId("wave").addEventListener("click", (event) => {
      if (this.sound) player.play(this.sound, fractionAt(event, byId("wave")));
    });
    // The page keeps room below its end for the bar, whose height depends on the words in it.
    const keepRoom = () => document.body.style.setProperty("--bar", `${byId("bar").offsetHeight}px`);
    new ResizeObserver(keepRoom).observe(byId("bar"));
  }

  /** @param {Sound} sound */
  show(sound) {
    if (sound !== this.sound) this.showOutline(sound.outline);
    this.sound = sound;
    byId("detail").replaceChildren(...details(sound));
    const frames = (sound.duration ?? 0) * (sound.rate ?? 0);
    const mark = byId("loop-mark");
    mark.hidden = !frames || !("loop_end" in sound.tags);
    mark.style.left = `${(100 * Number(sound.tags.loop_start)) / frames}%`;
    mark.style.right = `${Math.max(100 - (100 * Number(sound.tags.loop_end)) / frames, 0)}%`;
    this.showPlace();
  }

  /** @param {string | null} outline */
  showOutline(outline) {
    byId("outline").replaceChildren(waveform(outline));
  }

  showPlace() {
    const { player, sound } = this;
    const isLoaded = sound !== null && sound === player.sound;
    const isPlaying = isLoaded && player.playing;
    byId("toggle").classList.toggle("playing", isPlaying);
    byId("toggle").setAttribute("aria-label", isPlaying ? "Pause" : "Play");
    byId("wave").style.setProperty("--played", `${isLoaded ? player.fraction * 100 : 0}%`);
    const place = clock(isLoaded ? player.audio.currentTime : 0);
    byId("time").textContent = sound?.duration ? `${place} / ${clock(sound.duration)}` : "";
  }
}

/** @param {string} id a button that is on or off @param {(isOn: boolean) => unknown} onChange */
function onSwitch(id, onChange) {
  byId(id).addEventListener("click", () => {
    const isOn = byId(id).getAttribute("aria-pressed") !== "true";
    byId(id).setAttribute("aria-pressed", String(isOn));
    onChange(isOn);
  });
}
