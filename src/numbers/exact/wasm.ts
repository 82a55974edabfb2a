/** What every kernel exports. */
export interface Kernel {
  readonly memory: WebAssembly.Memory;
}

const modules = new Map<string, WebAssembly.Module>();

/** A new instance of a kernel that the build embedded as base64. Each kernel is compiled once. */
export function instantiate<Exports extends Kernel>(base64: string): Exports {
  const module =
    modules.get(base64) ??
    new WebAssembly.Module(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)));
  modules.set(base64, module);
  return new WebAssembly.Instance(module).exports as unknown as Exports;
}
