import { bitSelect } from '../../hdl/verilog/syntax.js';
import type { Port } from '../manifest.js';
import { complaint, inScratchFolder, runProgram } from '../programs.js';
import type { Yosys } from './yosys.js';

/** The routed clock rate, or why there is none. */
export type Routed = { readonly mhz: number } | { readonly notRouted: string };

export const ROUTER_FLAGS = [
  '--hx8k',
  '--package',
  'ct256',
  '--seed',
  '1',
  '--timing-allow-fail',
  '--freq',
  '200',
];

/** Places and routes a design on an iCE40 HX8K. */
export function routeOnIce40(
  nextpnr: string,
  yosys: Yosys,
  sources: Readonly<Record<string, string>>,
  top: string,
  ports: readonly Port[],
): Promise<Routed> {
  const files = { ...sources, [`${top}_pins.v`]: harness(top, ports) };
  return inScratchFolder(files, async (folder) => {
    await yosys.run(
      [`read_verilog ${Object.keys(files).join(' ')}`, `synth_ice40 -top ${top}_pins -json net.json`],
      folder,
    );
    const routed = await runProgram(nextpnr, [...ROUTER_FLAGS, '--json', 'net.json'], folder);
    const mhz = routed.lines
      .flatMap((line) => /Max frequency for clock.*?([\d.]+) MHz/.exec(line)?.[1] ?? [])
      .at(-1);
    return routed.ok && mhz ? { mhz: Number(mhz) } : { notRouted: complaint(routed) };
  });
}

/** Registers every port and reaches them through two pins, so that the clock times the unit alone. */
function harness(top: string, ports: readonly Port[]): string {
  const used = { in: 1, out: 1 };
  const connections = ports.map(({ name, direction, width }) => {
    if (name === 'clk' || name === 'aclk') return `.${name}(clk)`;
    used[direction] += width;
    const bus = direction === 'in' ? 'operands' : 'results';
    return `.${name}(${bitSelect(bus, used[direction] - 1, used[direction] - width)})`;
  });
  return `module ${top}_pins (input wire clk, input wire serial_in, output wire serial_out);
  reg [${used.in - 1}:0] operands;
  wire [${used.out - 1}:1] results;
  (* keep *) reg [${used.out - 1}:1] held;
  reg [${used.out - 1}:0] signature;
  ${top} unit (${connections.join(', ')});
  always @(posedge clk) begin
    operands <= {operands[${used.in - 2}:0], serial_in} ^ {${used.in}{serial_in}} << 1;
    held <= results;
    signature <= {signature[${used.out - 2}:0] ^ held, 1'b0};
  end
  assign serial_out = signature[${used.out - 1}];
endmodule
`;
}
