import { loadUnit } from '../catalogue.js';
import { isModulePath, lendPackage } from '../generator/flow/unit-module.js';
import type { Unit } from '../generator/kit/definition/unit.js';

let isLent = false;

/** A unit of the catalogue by its name, or a user's by the path of its module. */
export function unitNamed(word: string): Promise<Unit> {
  if (isModulePath(word) && !isLent) {
    lendPackage();
    isLent = true;
  }
  return loadUnit(word);
}
