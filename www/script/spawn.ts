let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(new URL("worker_bg.wasm", import.meta.url));
  if (!response.ok) throw new Error(`the planner could not be fetched (${response.status})`);
  // Streaming needs the right media type, which not every static host sends.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

/** Starts a worker. All of them share one download and one compilation of the core. */
export function spawnWorker(name: string): Worker {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module", name });
  const fail = (message: string) => worker.dispatchEvent(new ErrorEvent("error", { message }));
  // A worker can end without any event. It names a lock that it holds for life, and getting that
  // lock is the news of its death.
  worker.addEventListener("message", ({ data }: MessageEvent<unknown>) => {
    if (typeof data === "string") navigator.locks.request(data, () => fail("it ended unasked"));
  });
  compiled ??= compile();
  compiled.then(
    (module) => worker.postMessage(module),
    (error) => {
      compiled = undefined;
      fail(String(error));
    },
  );
  return worker;
}
