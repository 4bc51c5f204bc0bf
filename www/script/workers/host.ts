/** Runs a program in this worker, once the page has sent its compiled module. */
export function host(initSync: (options: { module: WebAssembly.Module }) => unknown): void {
  // Requests can arrive before the compiled module does. They wait here until Rust is listening.
  const early: unknown[] = [];

  self.onmessage = ({ data }: MessageEvent<unknown>) => {
    if (!(data instanceof WebAssembly.Module)) {
      early.push(data);
      return;
    }
    initSync({ module: data });
    for (const data of early.splice(0)) self.dispatchEvent(new MessageEvent("message", { data }));
  };

  // A trap leaves the program half-way through its work, so it must hear nothing more.
  self.addEventListener("error", () => self.close());

  // See spawn.ts. Plain HTTP has no locks, and a sandboxed frame is refused them.
  const lock = `almanac worker ${Math.random()}`;
  navigator.locks?.request(lock, () => new Promise(() => self.postMessage(lock))).catch(() => {});
}
