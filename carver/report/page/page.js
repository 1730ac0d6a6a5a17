// Joins the controls, the tree, the table and the player.

import { readAddress, writeAddress } from "./address.js";
import { PlayerBar } from "./bar.js";
import { fillLists, listenToControls, showView } from "./controls.js";
import { byId, within } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { Live } from "./live.js";
import { Player } from "./player.js";
import { inOrder, prepareSearch, testsOf } from "./search.js";
import { check, download } from "./server.js";
import { soundsOf } from "./sounds.js";
import { SoundTable } from "./table.js";
import { counted, grouped } from "./text.js";
import { Ticks } from "./ticks.js";
import { FolderTree } from "./tree.js";
import { fractionAt } from "./waveform.js";

/** @import { View } from "./address.js" */
/** @import { Sound } from "./sounds.js" */

export class Page {
  constructor() {
    /** @type {Sound[]} */
    this.sounds = [];
    this.sorted = this.sounds;
    this.view = readAddress();
    this.lastStep = "";
    this.ticks = new Ticks();
    this.live = document.body.classList.contains("live") ? new Live(this) : null;
    this.player = new Player({
      onChange: () => this.showPlace(),
      onPlaying: (sound) => this.setFailure(sound, null),
      onFailure: (sound) => this.explain(sound),
      onEnd: () => this.playOn(),
    });
    this.bar = new PlayerBar(this.player);
    this.table = new SoundTable((row, sound) => this.decorate(row, sound), () => this.live?.drawOutlines());
    this.tree = new FolderTree((folder, isByKey) => this.go({ folder, source: "" }, isByKey ? "tree" : ""));
    this.listen();
    this.load();
    this.live?.follow();
  }

  get isScanning() {
    return document.body.classList.contains("scanning");
  }

  /** The chosen sound if the table shows it, or else the table's first. */
  get current() {
    const { sounds, chosen } = this.table;
    return chosen && sounds.includes(chosen) ? chosen : sounds.at(0);
  }

  load() {
    const sounds = soundsOf(JSON.parse(byId("data").textContent ?? ""), this.live && "audio/");
    const early = this.table.chosen; // it was chosen while the scan ran, under another number
    this.ticks.restore(sounds);
    this.fill(sounds);
    /** @param {Sound} sound */
    const placeOf = (sound) => [sound.source, sound.member, sound.offset, sound.size].join();
    const same = early && sounds.find((sound) => placeOf(sound) === placeOf(early));
    if (same && this.player.sound === early) this.player.sound = same;
    if (same) this.choose(same);
    prepareSearch(sounds);
  }

  /** @param {Sound[]} sounds */
  fill(sounds) {
    this.sounds = sounds;
    this.sorted = inOrder(sounds, this.view.sort);
    this.tree.fill(sounds);
    this.tree.show(this.view.folder, true);
    fillLists(sounds);
    showView(this.view);
    this.refresh(false);
  }

  /**
   * @param {Partial<View>} changes
   * @param {string} [step] changes of one such kind in a row are one step for Back
   */
  go(changes, step = "") {
    const view = { ...this.view, ticked: "", ...changes };
    writeAddress(view, !step || step !== this.lastStep);
    this.lastStep = step;
    this.setView(view);
  }

  /** @param {View} view */
  setView(view) {
    if (view.sort !== this.view.sort) this.sorted = inOrder(this.sounds, view.sort);
    this.view = view;
    showView(view);
    this.tree.show(view.folder, this.lastStep !== "tree");
    this.refresh(true);
  }

  /** @param {boolean} fromTheTop */
  refresh(fromTheTop) {
    const tests = testsOf(this.view, this.ticks.sounds);
    const shown = this.sorted.filter((sound) => tests.every((test) => test(sound)));
    const total = counted(this.sounds.length, "sound");
    const count = tests.length ? `${grouped(shown.length)} of ${total}` : total;
    byId("count").textContent = this.isScanning ? `${count} so far` : count;
    byId("nothing").hidden = shown.length > 0 || this.isScanning;
    this.table.show(shown, fromTheTop);
    this.ticks.show(shown, Boolean(this.view.ticked));
  }

  /** @param {HTMLElement} row @param {Sound} sound */
  decorate(row, sound) {
    const isLoaded = sound === this.player.sound;
    row.classList.toggle("playing", isLoaded && this.player.playing);
    row.style.setProperty("--played", `${isLoaded ? this.player.fraction * 100 : 0}%`);
    const box = row.querySelector("input");
    if (box) box.checked = this.ticks.sounds.has(sound);
  }

  showPlace() {
    this.table.draw();
    this.bar.showPlace();
  }

  /** @param {Sound} sound something about it has changed */
  update(sound) {
    this.table.update(sound);
    if (sound === this.bar.sound) this.bar.show(sound);
  }

  /** @param {Sound} sound */
  choose(sound) {
    if (sound !== this.bar.sound) this.live?.drawLargeOutline(sound);
    this.table.choose(sound);
    this.bar.show(sound);
  }

  /** @param {Sound} sound @param {string | null} failure */
  setFailure(sound, failure) {
    if (failure === sound.failure) return;
    // A waveform that could not be drawn while the file was away is asked for again.
    if (!failure && !sound.outline && this.live) sound.outline = null;
    sound.failure = failure;
    this.update(sound);
  }

  /** @param {Sound} sound */
  async explain(sound) {
    let reason = "its file is missing, or this browser lacks its codec";
    if (this.live && sound.address) {
      const answer = await check(sound.address);
      if (answer.isGiven && !sound.address.endsWith("?decoded")) {
        sound.address += "?decoded"; // this browser lacks the codec, so carver decodes it
        if (sound === this.player.sound && this.player.wantsSound) this.player.play(sound);
        return;
      }
      reason = answer.isGiven ? "the browser refuses it" : answer.reason;
    }
    if (reason) this.setFailure(sound, `${sound.output ?? sound.name} does not play: ${reason}`);
  }

  /** @param {number} rows */
  moveBy(rows) {
    const { sounds, chosen } = this.table;
    const index = (chosen ? sounds.indexOf(chosen) : -1) + rows;
    const sound = sounds[Math.min(Math.max(index, 0), sounds.length - 1)];
    if (!sound || sound === chosen) return;
    this.choose(sound);
    if (this.player.wantsSound) this.player.play(sound, 0);
  }

  playOn() {
    const { sounds, chosen } = this.table;
    if (!this.bar.playsOn || !chosen) return;
    const next = sounds.slice(sounds.indexOf(chosen) + 1).find((sound) => sound.address);
    if (next) this.playFrom(next, 0);
  }

  /** @param {Sound} sound @param {number} fraction */
  playFrom(sound, fraction) {
    this.choose(sound);
    this.player.play(sound, fraction);
  }

  /** @param {Sound | null | undefined} sound */
  toggle(sound) {
    if (!sound) return;
    this.choose(sound);
    this.player.toggle(sound);
  }

  /** @param {Iterable<Sound>} sounds @param {boolean} isTicked */
  tick(sounds, isTicked) {
    if (!this.live || this.isScanning) return;
    this.ticks.set(sounds, isTicked);
    this.ticks.show(this.table.sounds, Boolean(this.view.ticked));
    this.table.draw();
  }

  clearTicks() {
    this.tick([...this.ticks.sounds], false);
    if (this.view.ticked) this.go({});
  }

  /** Nothing is downloaded unseen: if a ticked sound is hidden, the ticked are shown first. */
  async download() {
    if (!this.live || this.isScanning) return;
    if (this.ticks.hidden) return this.go({ ticked: "only" });
    const one = this.bar.sound ?? this.current;
    const chosen = this.ticks.sounds.size || !one ? [...this.ticks.sounds] : [one];
    const reason = chosen.length ? await download(chosen, this.sounds.length) : "";
    if (!reason) return;
    this.choose(chosen[0]);
    this.setFailure(chosen[0], `It cannot be downloaded: ${reason}`);
  }

  /** @param {MouseEvent} event */
  onRowClick(event) {
    const [row, wave] = [within(event, ".row"), within(event, ".wave")];
    if (!row) return;
    const sound = this.table.soundAt(row);
    if (within(event, ".tick")) this.tick([sound], !this.ticks.sounds.has(sound));
    else if (wave) this.playFrom(sound, fractionAt(event, wave));
    else this.toggle(sound);
  }

  listen() {
    const all = byId("tick-all", HTMLInputElement);
    addEventListener("popstate", () => {
      this.lastStep = "";
      this.setView(readAddress());
    });
    listenToControls(this);
    this.table.body.addEventListener("click", (event) => this.onRowClick(event));
    all.addEventListener("click", () => this.tick(this.table.sounds, all.checked));
    byId("ticked").addEventListener("click", () => this.go({ ticked: this.view.ticked ? "" : "only" }));
    byId("untick").addEventListener("click", () => this.clearTicks());
    byId("download").addEventListener("click", () => this.download());
    byId("toggle").addEventListener("click", () => this.toggle(this.bar.sound ?? this.current));
    listenToKeys({
      arrowdown: () => this.moveBy(1),
      arrowup: () => this.moveBy(-1),
      pagedown: () => this.moveBy(this.table.pageRows),
      pageup: () => this.moveBy(-this.table.pageRows),
      home: () => this.moveBy(-Infinity),
      end: () => this.moveBy(Infinity),
      arrowleft: () => this.player.skip(-1),
      arrowright: () => this.player.skip(1),
      " ": () => this.toggle(this.player.playing ? this.player.sound : this.current),
      enter: () => this.toggle(this.current),
      s: () => this.player.stop(),
      l: () => byId("loop").click(),
      n: () => byId("play-on").click(),
      x: () => this.current && this.tick([this.current], !this.ticks.sounds.has(this.current)),
      a: () => all.click(),
      c: () => this.clearTicks(),
      d: () => this.download(),
      "/": () => byId("search").focus(),
    });
  }
}
