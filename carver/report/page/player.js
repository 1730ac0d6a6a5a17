// Plays a sound's address: a file beside the page, or one that carver serves.

import { byId } from "./dom.js";

/** @import { Sound } from "./sounds.js" */

/**
 * @typedef {object} Listener
 * @property {() => void} onChange the place or the state of playing has changed
 * @property {(sound: Sound) => void} onPlaying
 * @property {(sound: Sound) => void} onFailure
 * @property {() => void} onEnd
 */

export class Player {
  /** @param {Listener} listener */
  constructor(listener) {
    const audio = byId("audio", HTMLAudioElement);
    this.audio = audio;
    /** @type {Sound | null} */
    this.sound = null;
    this.loops = false;
    // This outlasts a sound that has ended or cannot play, so that moving on plays the next.
    this.wantsSound = false;
    let frame = 0;
    const follow = () => {
      cancelAnimationFrame(frame);
      this.keepInLoop();
      listener.onChange();
      if (this.playing) frame = requestAnimationFrame(follow);
    };
    // A page in the background gets no frames, but still gets timeupdate.
    for (const event of ["play", "pause", "seeked", "ended", "emptied", "timeupdate"]) {
      audio.addEventListener(event, follow);
    }
    audio.addEventListener("playing", () => this.sound && listener.onPlaying(this.sound));
    audio.addEventListener("ended", () => this.loops || listener.onEnd());
    audio.addEventListener("error", () => {
      audio.pause();
      if (this.sound) listener.onFailure(this.sound);
    });
  }

  get playing() {
    return !this.audio.paused;
  }

  get fraction() {
    return this.audio.currentTime / this.audio.duration || 0;
  }

  /** A sound with no loop points repeats whole. */
  keepInLoop() {
    const { audio, sound } = this;
    const start = Number(sound?.tags.loop_start) / Number(sound?.rate) || 0;
    const end = Number(sound?.tags.loop_end) / Number(sound?.rate) || Infinity;
    audio.loop = this.loops && !start && end >= audio.duration;
    if (!this.loops || !this.wantsSound || audio.loop || audio.seeking) return;
    if (audio.ended || (this.playing && audio.currentTime >= end)) {
      audio.currentTime = start;
      this.resume();
    }
  }

  /** @param {Sound} sound @param {number | null} [fraction] where to begin */
  play(sound, fraction = null) {
    this.wantsSound = true;
    if (!sound.address) {
      this.audio.pause();
      this.sound = null;
      return;
    }
    if (sound !== this.sound || this.audio.error) {
      this.sound = sound;
      this.audio.src = sound.address;
    }
    if (fraction !== null) this.audio.currentTime = fraction * (sound.duration ?? 0);
    this.resume();
  }

  resume() {
    // A failure arrives as an error event; the other rejection means that a newer sound took over.
    this.audio.play().catch(() => {});
  }

  /** @param {Sound} sound */
  toggle(sound) {
    if (sound === this.sound && this.playing) this.pause();
    else this.play(sound);
  }

  pause() {
    this.wantsSound = false;
    this.audio.pause();
  }

  stop() {
    this.pause();
    this.audio.currentTime = 0;
  }

  /** @param {number} direction 1 or -1 */
  skip(direction) {
    const step = Math.min(this.audio.duration / 10, 5);
    if (step) this.audio.currentTime = Math.max(this.audio.currentTime + direction * step, 0);
  }
}
