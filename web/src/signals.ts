// Stop and progress for a worker that is busy, and so reads no message.
//
// Shared memory needs headers that a static host does not send. So the page holds an object URL for each task, and
// revokes it for Stop. Reading that is synchronous, and asks no host for anything.

const SIGINT = 2;
const SIGALRM = 14;
const MILLISECONDS = 100;
const READS_A_LOOK = 100; // Python asks every few microseconds, which is too often to read the clock

function readable(address: string): boolean {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", address, false);
    request.send();
    return request.status === 200;
  } catch {
    return false;
  }
}

/** Pyodide takes this for its interrupt buffer, in which entry 0 is the number of a signal. */
export class Signals {
  // If a browser cannot read one at all, Stop has to end the worker.
  private readonly works = readable(URL.createObjectURL(new Blob()));
  private alive: string | null = null;
  private stopped = false;
  private waiting = 0;
  private nextLook = 0;
  private reads = 0;

  watch(alive: string | null): void {
    this.alive = alive;
    this.stopped = false;
    this.waiting = 0;
    this.nextLook = performance.now() + MILLISECONDS;
  }

  stopping(): boolean {
    if (this.alive !== null && !this.stopped && performance.now() > this.nextLook) {
      this.stopped = this.works && !readable(this.alive);
      this.waiting = this.stopped ? SIGINT : SIGALRM;
      this.nextLook = performance.now() + MILLISECONDS;
    }
    return this.stopped;
  }

  get 0(): number {
    if (++this.reads >= READS_A_LOOK) {
      this.reads = 0;
      this.stopping();
    }
    return this.waiting;
  }

  set 0(signal: number) {
    this.waiting = signal;
  }
}
