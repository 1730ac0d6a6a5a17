// Plays the files that lie beside the page.

class Player {
  constructor(audio, onChange, onFailure) {
    this.audio = audio;
    this.sound = null;
    const follow = () => {
      cancelAnimationFrame(this.frame);
      onChange();
      if (this.playing) this.frame = requestAnimationFrame(follow);
    };
    for (const event of ["play", "pause", "seeked", "ended", "emptied"]) {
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

  play(sound, fraction = null) {
    if (!sound.output) return this.audio.pause();
    if (sound !== this.sound || this.audio.error) {
      this.sound = sound;
      this.audio.src = sound.output.split("/").map(encodeURIComponent).join("/");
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
