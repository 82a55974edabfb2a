import { InputError } from '../base/errors.js';
import { describeSystemError, isSystemError } from '../io/system-errors.js';
import { commander } from './commander.js';
import { clearProgress } from './progress.js';

/** Exit statuses. A command whose check fails sets `process.exitCode = Status.checkFailed`. */
export const Status = { done: 0, checkFailed: 1, badInput: 2, bug: 70 } as const;

/** Tells the user what went wrong, and returns the exit status. Only a bug shows a stack trace. */
export function reportFailure(error: unknown): number {
  clearProgress();
  // Commander has printed its own message.
  if (error instanceof commander.CommanderError) return error.exitCode === 0 ? Status.done : Status.badInput;
  // Whoever read our output has all that they wanted.
  if (isSystemError(error) && error.code === 'EPIPE') return Number(process.exitCode ?? Status.done);
  if (error instanceof InputError || isSystemError(error)) {
    process.stderr.write(`accumulus: ${isSystemError(error) ? describeSystemError(error) : error.message}\n`);
    return Status.badInput;
  }
  process.stderr.write(`accumulus: internal error\n${error instanceof Error ? error.stack : error}\n`);
  return Status.bug;
}
