// What only a page that carver serves can do: wait for the scan, draw on demand, and download.

const GONE = "carver has stopped. Run carver browse again.";

async function waitForScan() {
  try {
    for (;;) {
      const { stage, done, total, complete } = await (await fetch("progress.json")).json();
      if (complete) return location.reload();
      if (total) byId("progress").value = done / total;
      byId("stage").textContent = total ? `${stage}: ${byteSize(done)} of ${byteSize(total)}` : stage;
      await new Promise((resume) => setTimeout(resume, 150));
    }
  } catch {
    byId("stage").textContent = GONE;
  }
}

// Why the server does not give this address, or null if it does.
async function refusalOf(address) {
  const asking = new AbortController();
  try {
    const response = await fetch(address, { signal: asking.signal });
    return response.ok ? null : await response.text();
  } catch {
    return GONE;
  } finally {
    asking.abort();
  }
}

class Outlines {
  constructor(table) {
    this.table = table;
  }

  // A few at a time, and only for rows that are still in view when their turn comes.
  async draw() {
    if (this.busy) return;
    this.busy = true;
    for (let some; (some = this.table.inView.filter((s) => s.outline === null).slice(0, 6)).length;) {
      const address = `waveforms.json?${some.map((sound) => sound.number)}`;
      const drawn = await fetch(address).then((response) => response.json()).catch(() => []);
      some.forEach((sound, at) => this.table.update(Object.assign(sound, { outline: drawn[at] ?? "" })));
    }
    this.busy = false;
  }
}

async function download(chosen, total) {
  let address = `download/${chosen[0].number}`;
  if (chosen.length > 1) {
    const bits = new Uint8Array(Math.ceil(total / 8));
    for (const { number } of chosen) bits[number >> 3] |= 1 << (number & 7);
    const text = btoa(Array.from(bits, (byte) => String.fromCharCode(byte)).join(""));
    address = `download.zip?chosen=${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  }
  const refusal = await refusalOf(chosen.length > 1 ? "progress.json" : address);
  if (!refusal) Object.assign(element("a", ""), { href: address, download: "" }).click();
  return refusal;
}
