import { comment } from '../../hdl/text/lines.js';
import { vhdlPort } from '../../hdl/vhdl/identifiers.js';
import { asVector, bitSelect, typeOf } from '../../hdl/vhdl/syntax.js';
import { MOST_PROBLEMS } from './recorder.js';
import { type Recorded, type Tested, vectorLayout } from './vectors.js';

/** Replays the same vector file as the Verilog testbench, and prints the same lines. */
export function vhdlTestbench(unit: Tested, { vectors, cases }: Recorded): string {
  const { top, clock, circuit } = unit;
  const { columns, bits } = vectorLayout(unit);
  const fields = new Map(
    columns.map(({ name, low, width }) => [name, bitSelect('tb_line', low + width - 1, low)]),
  );
  const outputs = Object.entries(circuit.outputs).map(([name, { width }], i) => ({
    name,
    width,
    got: `tb_output${i}`,
  }));
  const connections = [
    ...(clock ? [[clock, 'tb_clock']] : []),
    ...Object.keys(circuit.inputs).map((name) => [name, fields.get(name) as string]),
    ...outputs.map(({ name, got }) => [name, got]),
  ];
  const checks = outputs.map(({ name, width, got }) => {
    const values = [got, fields.get(`want_${name}`) as string].map((value) => asVector(value, width));
    return `      check("${name}", ${fields.get(`check_${name}`)}, ${values.join(', ')});`;
  });
  const about = [
    `Checks ${top} against its bit-exact model, cycle by cycle, and prints PASS or FAIL.`,
    'Run it in this folder, or name the vector file with -gvectors=PATH:',
    `  ghdl -a --std=08 ${top}.vhd ${top}_tb.vhd`,
    `  ghdl --elab-run --std=08 ${top}_tb --ieee-asserts=disable`,
  ];
  return `${comment(about.join('\n'), '--').join('\n')}

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std_unsigned.all;
use std.textio.all;

entity ${top}_tb is
  generic (vectors : string := "${top}_tb.hex");
end entity;

architecture bench of ${top}_tb is
  constant CYCLES : natural := ${vectors.length};
  constant CASES : natural := ${cases};

  signal tb_clock : std_logic := '0';
  signal tb_line : std_logic_vector(${bits - 1} downto 0) := (others => '0');
${outputs.map(({ got, width }) => `  signal ${got} : ${typeOf(width)};`).join('\n')}
begin
  tb_unit : entity work.${top} port map (
${connections.map(([port, value]) => `    ${vhdlPort(port)} => ${value}`).join(',\n')}
  );

  process
    file source : text open read_mode is vectors;
    variable row : line;
    variable word : std_logic_vector(tb_line'range);
    variable is_whole : boolean;
    variable cycle, failures : natural := 0;
    variable failed_case : integer := -1;

    procedure say(message : string) is
      variable said : line;
    begin
      write(said, message);
      writeline(output, said);
    end procedure;

    procedure check(name : string; is_checked : std_logic; got, wanted : std_logic_vector) is
      constant case_number : natural := to_integer(${fields.get('case_number')});
    begin
      if is_checked = '0' or to_string(got) = to_string(wanted) or failed_case = case_number then
        return;
      end if;
      if failures < ${MOST_PROBLEMS} then
        say("MISMATCH case " & to_string(case_number) & ", cycle " & to_string(cycle) & ": " & name &
            " is 0x" & to_hstring(got) & ", not 0x" & to_hstring(wanted));
      end if;
      failures := failures + 1;
      failed_case := case_number;
    end procedure;
  begin
    while cycle < CYCLES and not endfile(source) loop
      readline(source, row);
      next when row'length = 0 or row(row'left) = '/';
      hread(row, word, is_whole);
      exit when not is_whole;
      tb_line <= word;
      wait for 1 ns;
${checks.join('\n')}
      tb_clock <= '1';
      wait for 1 ns;
      tb_clock <= '0';
      cycle := cycle + 1;
    end loop;
    if cycle < CYCLES then
      say("FAIL: the vector file is cut off");
    elsif failures > 0 then
      say("FAIL: " & to_string(failures) & " of " & to_string(CASES) & " cases");
    else
      say("PASS: " & to_string(CASES) & " cases");
    end if;
    assert cycle = CYCLES and failures = 0 report "the test failed" severity failure;
    wait;
  end process;
end architecture;
`;
}
