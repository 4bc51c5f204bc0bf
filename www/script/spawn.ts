type Program = "editor" | "planner";

const modules = new Map<Program, Promise<WebAssembly.Module>>();

async function compile(program: Program): Promise<WebAssembly.Module> {
  const response = await fetch(new URL(`${program}_bg.wasm`, import.meta.url));
  if (!response.ok) throw new Error(`the ${program} could not be fetched (${response.status})`);
  // Streaming needs the right media type, which not every static host sends.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

/** All the workers of a program share one download and one compilation. */
function moduleOf(program: Program): Promise<WebAssembly.Module> {
  let module = modules.get(program);
  if (!module) {
    module = compile(program);
    modules.set(program, module);
    module.catch(() => modules.delete(program));
  }
  return module;
}

/** Settles when a worker of the planner can start at once, or cannot start at all. */
export function plannerCompiled(): Promise<unknown> {
  return moduleOf("planner");
}

const LAST_WORDS_MS = 250;

/** Started before the app, and not yet handed to it. */
let spare: Worker | undefined;

/** A worker starts only while the page is idle, which it is not once the app is being built. */
export function spawnEditorEarly(): void {
  spare = spawn("editor", "editor");
  spare.addEventListener("error", () => {
    spare = undefined;
  });
}

export function spawnWorker(program: Program, name: string): Worker {
  const worker = (program === "editor" && spare) || spawn(program, name);
  if (worker === spare) spare = undefined;
  return worker;
}

function spawn(program: Program, name: string): Worker {
  const worker = new Worker(new URL(`${program}.js`, import.meta.url), { type: "module", name });
  const fail = (message: string) => worker.dispatchEvent(new ErrorEvent("error", { message }));
  // A worker can end without any event. It names a lock that it holds for life, and getting that
  // lock is the news of its death. That news can overtake its last message, which gives the cause.
  const mourn = () => void setTimeout(() => fail("it ended unasked"), LAST_WORDS_MS);
  worker.addEventListener("message", ({ data }: MessageEvent<unknown>) => {
    if (typeof data === "string") navigator.locks.request(data, mourn);
  });
  moduleOf(program).then(
    (module) => worker.postMessage(module),
    (error) => fail(String(error)),
  );
  return worker;
}
