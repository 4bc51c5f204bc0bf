// The modules that wasm-bindgen writes. scripts/bundle.mjs resolves these names.

declare module "almanac-app" {
  export default function start(options: { module_or_path: URL }): Promise<unknown>;
}

declare module "almanac-editor" {
  export function initSync(options: { module: WebAssembly.Module }): unknown;
}

declare module "almanac-planner" {
  export function initSync(options: { module: WebAssembly.Module }): unknown;
}
