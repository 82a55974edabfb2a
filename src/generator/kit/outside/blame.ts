import { InputError } from '../../../base/errors.js';
import { CircuitError } from '../../hdl/signal.js';
import { userPlace } from '../../hdl/source-place.js';

/** A fault in the code of a unit from outside the catalogue. */
export class DefinitionError extends InputError {}

/** Runs a step of the user's code, or a check of what it gave. `home` is where the unit is defined. */
export function blaming<T>(home: string, step: string, body: () => T): T {
  try {
    return body();
  } catch (error) {
    // A refused option is no fault of the code, and `explore` passes over it.
    throw error instanceof InputError && step === 'configure' ? error : blamed(error, home, step);
  }
}

/** Whatever goes wrong in a user's code is a fault in the input, and points to their line. */
export function blamed(error: unknown, home: string, step: string): DefinitionError {
  if (error instanceof DefinitionError) return error;
  const cause = error instanceof Error ? error : new Error(String(error));
  if (cause instanceof CircuitError && cause.place) return new DefinitionError(cause.message, { cause });
  return new DefinitionError(`${userPlace(cause, 'blaming') ?? home}: in ${step}: ${cause.message}`, {
    cause,
  });
}
