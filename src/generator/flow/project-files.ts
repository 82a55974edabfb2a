import type { Elaborated } from './elaborate.js';
import type { Manifest } from './manifest.js';

/** The clock that was asked for, as constraints. A unit without one gets a limit on its paths. */
export function constraintFiles({ top, clock, wrapping: { mhz } }: Elaborated): Record<string, string> {
  if (mhz === undefined) return {};
  const period = (Math.floor(1e6 / mhz) / 1000).toFixed(3);
  const constraint = clock
    ? `create_clock -name ${clock} -period ${period} [get_ports ${clock}]`
    : `set_max_delay ${period} -from [all_inputs] -to [all_outputs]`;
  return {
    [`${top}.sdc`]: `# ${top} as the top of a design, at ${mhz} MHz. Times are in ns.\n${constraint}\n`,
  };
}

export function fuseSocCore({ top, files, testbench, params }: Manifest, summary: string): string {
  const isVhdl = params.language === 'vhdl';
  const type = isVhdl ? 'vhdlSource-2008' : 'verilogSource';
  return `CAPI=2:
name: accumulus:units:${top}:0
description: ${JSON.stringify(summary)}

filesets:
  rtl:
    file_type: ${type}
    files: [${files.join(', ')}]
  tb:
    files:
      - ${testbench}: {file_type: ${type}}
      - ${top}_tb.hex: {file_type: user, copyto: ${top}_tb.hex}

targets:
  default:
    filesets: [rtl]
    toplevel: ${JSON.stringify(top)}
  sim:
    default_tool: ${isVhdl ? 'ghdl' : 'icarus'}
    filesets: [rtl, tb]
    toplevel: ${top}_tb
`;
}
