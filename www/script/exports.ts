// What the Rust app imports.

export { copyText } from "./clipboard";
export { Editor } from "./editor/editor";
export { fetchLessonFile, openAuthor } from "./lessons";
export { plannerCompiled, spawnWorker } from "./spawn";
export { askToPersist } from "./storage";
