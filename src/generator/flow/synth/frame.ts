import { bitSelect } from '../../hdl/verilog/syntax.js';
import type { Port } from '../manifest.js';

/**
 * A module that holds a unit between registers, so that the paths from and to its ports count in full.
 * Where pins are few, `serial` reaches those registers through shift chains.
 */
export function frameOf(top: string, ports: readonly Port[], serial: boolean): { top: string; text: string } {
  const used = { in: 0, out: 0 };
  const connections = ports.map(({ name, direction, width }) => {
    if (name === 'clk' || name === 'aclk') return `.${name}(clk)`;
    used[direction] += width;
    const bus = direction === 'in' ? 'operands' : 'results';
    return `.${name}(${bitSelect(bus, used[direction] - 1, used[direction] - width)})`;
  });
  const [operands, results] = [used.in, used.out].map((width) => `[${width - 1}:0]`);
  const [pins, body] = serial
    ? [
        'input wire capture, input wire fresh, output wire shown',
        `reg ${results} leaving;
  assign shown = leaving[0];
  always @(posedge clk) begin
    operands <= {operands, fresh};
    leaving <= capture ? held : leaving >> 1;
  end`,
      ]
    : [
        `input wire ${operands} fresh, output wire ${results} shown`,
        'assign shown = held;\n  always @(posedge clk) operands <= fresh;',
      ];
  const text = `module ${top}_frame (input wire clk, ${pins});
  reg ${operands} operands;
  wire ${results} results;
  reg ${results} held;
  ${top} unit (${connections.join(', ')});
  always @(posedge clk) held <= results;
  ${body}
endmodule
`;
  return { top: `${top}_frame`, text };
}
