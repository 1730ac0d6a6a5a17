// What reaches a served page after it has opened: rows, waveforms and transcripts.

import { byId, pause } from "./dom.js";
import { ask, askForJson } from "./server.js";
import { soundsOf } from "./sounds.js";
import { byteSize, counted } from "./text.js";

/** @import { Page } from "./page.js" */
/** @import { Sound } from "./sounds.js" */

/** The parts of the page that the scan's figures go into. */
const FILLED_LATE = ["top", "empty", "report", "data"];

export class Live {
  /** @param {Page} page */
  constructor(page) {
    this.page = page;
    this.isDrawing = false;
  }

  async follow() {
    if (this.page.isScanning) await this.followScan();
    if (document.body.classList.contains("listens")) await this.followListening();
    for (;;) {
      await pause(1500);
      if (await ask("progress.json")) this.drawOutlines();
    }
  }

  /** Shows the first sounds as they are found, and then all of them, while any sound plays on. */
  async followScan() {
    const { page } = this;
    for (; ; await pause(150)) {
      const state = await askForJson(`progress.json?first=${page.sounds.length}`);
      if (state?.complete && (await this.takeReport())) return;
      if (!state || state.complete) continue;
      const { stage, done, total, preview } = state;
      const amount = stage === "Scanning" ? `: ${byteSize(done)} of ${byteSize(total)}` : "";
      if (total) byId("progress", HTMLProgressElement).value = done / total;
      byId("stage").textContent = state.note ?? stage + (total ? amount : "");
      const more = soundsOf(preview, "preview/", page.sounds.length);
      if (more.length) page.fill([...page.sounds, ...more]);
    }
  }

  async takeReport() {
    const text = await (await ask("."))?.text().catch(() => "");
    if (!text) return false;
    const whole = new DOMParser().parseFromString(text, "text/html");
    for (const id of FILLED_LATE) byId(id).replaceWith(whole.getElementById(id) ?? "");
    document.body.className = whole.body.className;
    this.page.load();
    return true;
  }

  /** carver hears the rows in view first, so each question names them. */
  async followListening() {
    const { page } = this;
    for (let known = 0; ; await pause(400)) {
      const view = page.table.inView.filter((sound) => !sound.tags.content).map((s) => s.number);
      const news = await askForJson(`heard.json?first=${known}&view=${view}`);
      if (!news) continue;
      known += news.heard.length;
      for (const [number, tags] of news.heard) {
        Object.assign(page.sounds[number].tags, tags);
        page.sounds[number].words = null;
        page.update(page.sounds[number]);
      }
      if (news.heard.length) page.refresh(false);
      const left = page.sounds.length - known;
      byId("listening").textContent = news.note ?? (left ? `${counted(left, "sound")} still to hear` : "");
      if (!left || news.has_failed) return;
    }
  }

  /** A few at a time, and only for rows that are still in view when their turn comes. */
  async drawOutlines() {
    const { page } = this;
    if (this.isDrawing || page.isScanning || !byId("banner").hidden) return;
    this.isDrawing = true;
    for (;;) {
      const some = page.table.inView.filter((sound) => sound.outline === null).slice(0, 6);
      const response = some.length ? await ask(`waveforms.json?${some.map((s) => s.number)}`) : null;
      if (!response) break;
      const drawn = await response.json().catch(() => []);
      some.forEach((sound, at) => page.table.update(Object.assign(sound, { outline: drawn[at] ?? "" })));
    }
    this.isDrawing = false;
  }

  /** @param {Sound} sound */
  async drawLargeOutline(sound) {
    await pause(120); // so that running through the rows asks for none
    if (this.page.isScanning || sound !== this.page.bar.sound || sound.silence) return;
    const outline = await askForJson(`waveform/${sound.number}`);
    if (outline && sound === this.page.bar.sound) this.page.bar.showOutline(outline);
  }
}
