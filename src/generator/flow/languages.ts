import type { Circuit } from '../hdl/circuit.js';
import type { SourceOptions } from '../hdl/text/writer.js';
import { writeVerilog } from '../hdl/verilog/writer.js';
import { writeVhdl } from '../hdl/vhdl/writer.js';
import type { Language } from './settle.js';
import { type Recorded, type Tested, vectorFile } from './verify/vectors.js';
import { verilogTestbench } from './verify/verilog-testbench.js';
import { vhdlTestbench } from './verify/vhdl-testbench.js';

interface Writers {
  readonly title: string;
  readonly extension: string;
  source(circuit: Circuit, options: SourceOptions): string;
  testbench(unit: Tested, run: Recorded): string;
}

export const LANGUAGES: Readonly<Record<Language, Writers>> = {
  verilog: { title: 'Verilog', extension: 'v', source: writeVerilog, testbench: verilogTestbench },
  vhdl: { title: 'VHDL', extension: 'vhd', source: writeVhdl, testbench: vhdlTestbench },
};

/** A testbench, and then its vector file. */
export function testbenchFiles(unit: Tested, run: Recorded, language: Language): Record<string, string> {
  const { extension, testbench } = LANGUAGES[language];
  return {
    [`${unit.top}_tb.${extension}`]: testbench(unit, run),
    [`${unit.top}_tb.hex`]: vectorFile(unit, run),
  };
}
