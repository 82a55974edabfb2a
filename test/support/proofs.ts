import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { generate } from '../../src/hardware.js';
import { needTool } from './needs.js';
import { scratch } from './scratch.js';

/** A generated folder, with a way to edit its Verilog. */
export async function folderOf(context, unit, options) {
  needTool(context, 'yosys');
  const folder = scratch();
  const { manifest } = await generate(unit, options, { folder });
  const file = join(folder, manifest.files[0]);
  const edit = (change) => {
    const before = readFileSync(file, 'utf8');
    expect(change(before)).not.toBe(before);
    writeFileSync(file, change(before));
  };
  return { folder, edit };
}

/** Passes the top module's result through an expression of `original`. */
export const tamper = (expression) => (verilog) => {
  const [, range] = /output \w+ (\[\d+:0\]) result/.exec(verilog);
  return verilog.replace(/(^\);\n)(.*?)^endmodule/ms, (_, portsEnd, body) => {
    const renamed = body.replace(/(?<!\.)\bresult\b/g, 'original');
    return `${portsEnd}wire ${range} original;\n${renamed}assign result = ${expression};\nendmodule`;
  });
};
