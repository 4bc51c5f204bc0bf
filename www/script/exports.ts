// What the Rust app imports.

export { Editor } from "./editor/editor";
export { fetchLessonFile } from "./lessons";
export { plannerCompiled, spawnWorker } from "./spawn";
export { askToPersist } from "./storage";
