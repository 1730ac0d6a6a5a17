// Plays a sound's address: a file beside the page, or one that carver serves.

class Player {
  constructor(audio, onChange, onFailure) {
    this.audio = audio;
    this.sound = null;
    this.loops = false;
    const follow = () => {
      cancelAnimationFrame(this.frame);
      this.keepInLoop();
      onChange();
      if (this.playing) this.frame = requestAnimationFrame(follow);
    };
    // A page in the background gets no frames, but still gets timeupdate.
    for (const event of ["play", "pause", "seeked", "ended", "emptied", "timeupdate"]) {
      audio.addEventListener(event, follow);
    }
    audio.addEventListener("error", () => {
      audio.pause();
      onFailure(this.sound);
    });
  }

  get playing() {
    return !this.audio.paused;
  }

  get fraction() {
    return this.audio.currentTime / this.audio.duration || 0;
  }

  // A sound with no loop points repeats whole.
  keepInLoop() {
    const { audio, sound } = this;
    const start = sound?.tags.loop_start / sound?.rate || 0;
    const end = sound?.tags.loop_end / sound?.rate || Infinity;
    audio.loop = this.loops && !start && end >= audio.duration;
    if (!this.loops || audio.loop || audio.seeking) return;
    if (audio.ended || (this.playing && audio.currentTime >= end)) {
      audio.currentTime = start;
      audio.play().catch(() => {});
    }
  }

  play(sound, fraction = null) {
    if (!sound.address) return this.audio.pause();
    if (sound !== this.sound || this.audio.error) {
      this.sound = sound;
      this.audio.src = sound.address;
    }
    if (fraction !== null) this.audio.currentTime = fraction * (sound.duration ?? 0);
    // A failure arrives as an error event; the other rejection means that a newer sound took over.
    this.audio.play().catch(() => {});
  }

  toggle(sound) {
    if (sound === this.sound && this.playing) this.audio.pause();
    else this.play(sound);
  }

  skip(direction) {
    const step = Math.min(this.audio.duration / 10, 5);
    if (step) this.audio.currentTime = Math.max(this.audio.currentTime + direction * step, 0);
  }
}
