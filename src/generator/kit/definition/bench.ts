import type { Values } from '../../hdl/simulation/simulator.js';

/**
 * A running unit, as a test driver sees it. The flow records each cycle's inputs and expectations, and
 * replays them into the Verilog.
 */
export interface Bench {
  /** Drives inputs, which keep their values until they are set again. */
  set(inputs: Values): void;
  /** Reads an output whose timing the unit chooses, such as a handshake. The Verilog must show the same. */
  observe(output: string): bigint;
  /** Requires an output to have, in this cycle, a value that a model gave. */
  expect(output: string, value: bigint): void;
  /** Reports a broken protocol, and ends the run. */
  abort(problem: string): never;
  /** Counts a new case, and returns its number. */
  newCase(describe: () => string): number;
  /** Charges the next mismatches to this case. */
  blame(caseNumber: number): void;
  /** Ends the cycle with a rising clock edge. */
  tick(): void;
}
