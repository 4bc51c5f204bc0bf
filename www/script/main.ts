import start from "almanac-app";
import { spawnEditorEarly } from "./spawn";

function explainFailure(error: unknown): void {
  const message = document.getElementById("loading");
  if (!message) throw error;
  message.textContent =
    "Almanac could not start. It needs a connection on the first visit, and a browser with " +
    `WebAssembly SIMD. (${error})`;
}

async function enableOffline(): Promise<void> {
  try {
    const registration = await navigator.serviceWorker.register("offline.js");
    // The browser would look for a new release only some time later.
    if (registration.active && navigator.onLine) await registration.update();
  } catch {
    // Plain HTTP and private windows have no service workers. The page works without one.
  }
}

spawnEditorEarly();
start({ module_or_path: new URL("app_bg.wasm", import.meta.url) }).then(
  enableOffline,
  explainFailure,
);
