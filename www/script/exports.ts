// What the Rust app imports.

export { Editor } from "./editor/editor";
export { spawnWorker } from "./spawn";
