import { comment } from '../../hdl/text/lines.js';
import { bitSelect, range } from '../../hdl/verilog/syntax.js';
import { MOST_PROBLEMS } from './recorder.js';
import { type Recorded, type Tested, vectorLayout } from './vectors.js';

/** A testbench that replays recorded cycles from the vector file. */
export function verilogTestbench(unit: Tested, { vectors, cases }: Recorded): string {
  const { top, clock, circuit } = unit;
  const { columns, bits: lineBits } = vectorLayout(unit);
  const loads = columns.map(
    ({ name, low, width }) => `${name} = ${bitSelect('tb_line', low + width - 1, low)};`,
  );
  const outputs = Object.entries(circuit.outputs);
  const ports = [...(clock ? [clock] : []), ...Object.keys(circuit.inputs), ...Object.keys(circuit.outputs)];
  const checks = outputs.flatMap(([name]) => [
    `if (check_${name} && ${name} !== want_${name}) begin`,
    `  if (tb_failed_case !== case_number && tb_failures < ${MOST_PROBLEMS})`,
    `    $display("MISMATCH case %0d, cycle %0d: ${name} is 0x%h, not 0x%h",`,
    `             case_number, tb_cycle, ${name}, want_${name});`,
    '  tb_fail;',
    'end',
  ]);
  const indented = (lines: readonly string[], depth: number): string =>
    lines.map((line) => ' '.repeat(depth) + line).join('\n');
  const about = [
    `Checks ${top} against its bit-exact model, cycle by cycle, and prints PASS or FAIL.`,
    `Run it in this folder, or name the vector file with +vectors=PATH:`,
    `  iverilog -o sim ${top}_tb.v ${top}.v && vvp sim`,
  ];
  return `${comment(about.join('\n')).join('\n')}

module ${top}_tb;
  localparam CYCLES = ${vectors.length};
  localparam CASES = ${cases};

${indented([...(clock ? [`reg ${clock} = 1'b0;`] : []), ...columns.map(({ name, width }) => `reg ${range(width)}${name};`)], 2)}
${indented(
  outputs.map(([name, { width }]) => `wire ${range(width)}${name};`),
  2,
)}

  ${top} tb_unit (
${ports.map((port) => `    .${port}(${port})`).join(',\n')}
  );

  reg ${range(lineBits)}tb_lines [0:CYCLES-1];
  reg ${range(lineBits)}tb_line;
  reg [8*256-1:0] tb_file;
  reg [27:0] tb_failed_case = ~28'd0;
  integer tb_failures = 0;
  integer tb_cycle;

  task tb_fail;
    begin
      if (tb_failed_case !== case_number) tb_failures = tb_failures + 1;
      tb_failed_case = case_number;
    end
  endtask

  initial begin
    if (!$value$plusargs("vectors=%s", tb_file)) tb_file = "${top}_tb.hex";
    $readmemh(tb_file, tb_lines);
    if ((|tb_lines[CYCLES-1]) !== 1'b1) begin
      $display("FAIL: the vector file is missing or cut off");
      $fatal;
    end
    for (tb_cycle = 0; tb_cycle < CYCLES; tb_cycle = tb_cycle + 1) begin
      tb_line = tb_lines[tb_cycle];
${indented([...loads, '#1;', ...checks, ...(clock ? [`${clock} = 1'b1;`, `#1 ${clock} = 1'b0;`] : [])], 6)}
    end
    if (tb_failures != 0) begin
      $display("FAIL: %0d of %0d cases", tb_failures, CASES);
      $fatal;
    end
    $display("PASS: %0d cases", CASES);
    $finish;
  end
endmodule
`;
}
