import { statSync } from 'node:fs';
import * as modules from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../../base/errors.js';
import type { Unit } from '../kit/definition/unit.js';
import { blamed } from '../kit/outside/blame.js';
import { isOutsideUnit } from '../kit/outside/define-unit.js';

/** Tells the path of a module from the name of a unit. */
export function isModulePath(word: string): boolean {
  return /[/\\]|\.[cm]?[jt]s$/.test(word);
}

/** Runs a user's module, and gives the unit that is its default export. */
export async function importUnit(path: string): Promise<Unit> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new InputError(`${path} is not a file`);
  let exported: unknown;
  try {
    exported = (await import(pathToFileURL(resolve(path)).href)).default;
  } catch (error) {
    throw blamed(error, path, 'loading it');
  }
  if (isOutsideUnit(exported)) return { ...exported, module: path };
  throw new InputError(`${path} must have a default export that defineUnit of "accumulus/hdl" made`);
}

/**
 * Makes `accumulus` in users' modules mean the copy that is running, wherever they lie. Signals of two
 * copies would not mix. It holds for the whole process, so only the command line asks for it.
 */
export function lendPackage(): void {
  const hook = `export const resolve = (specifier, context, next) =>
    next(specifier, /^accumulus(\\/|$)/.test(specifier) ? { ...context, parentURL: ${JSON.stringify(import.meta.url)} } : context);`;
  // Node has had this since 20.6.
  modules.register?.(`data:text/javascript,${encodeURIComponent(hook)}`);
}
