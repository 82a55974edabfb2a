/** What every kernel exports. */
export interface Kernel {
  readonly memory: WebAssembly.Memory;
}

const modules = new Map<string, WebAssembly.Module>();

export const PAGE_BYTES = 2 ** 16;
/** Enough for any kernel's own data. Pages that are never touched take no real memory. */
const OWN_PAGES = 32;

/** A memory with so many bytes to spare. Ask now: once any memory has grown, V8 slows every typed array. */
export function memoryWith(room: number): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: OWN_PAGES + Math.ceil(room / PAGE_BYTES) });
}

/** A new instance of a kernel that the build embedded as base64. Each kernel is compiled once. */
export function instantiate<Exports extends Kernel>(base64: string, memory = memoryWith(0)): Exports {
  const module =
    modules.get(base64) ??
    new WebAssembly.Module(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)));
  modules.set(base64, module);
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Exports;
}

let canFuse: boolean | undefined;

/**
 * The build of a kernel with fused multiply-adds, where the runtime has relaxed SIMD and that does fuse; else
 * the plain one. Both give the same results.
 */
export function fastest(builds: { readonly wasm: string; readonly fusedWasm: string }): string {
  try {
    canFuse ??=
      instantiate<Kernel & { fuses(root: number): number }>(builds.fusedWasm).fuses(1 + 2 ** -30) === 1;
  } catch (error) {
    if (!(error instanceof WebAssembly.CompileError)) throw error;
    canFuse = false;
  }
  return canFuse ? builds.fusedWasm : builds.wasm;
}
