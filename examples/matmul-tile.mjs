// Multiplies the shipped layer through a generated tile in Verilator, and compares with the library.
// node examples/matmul-tile.mjs
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { dot, format } from 'accumulus';
import { generate } from 'accumulus/hardware';
import { loadTensor } from 'accumulus/io';

const [ROWS, COLUMNS] = [4, 5];
const [e4m3, fp32] = ['e4m3', 'fp32'].map(format);
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

async function codesOf(name) {
  const { data, shape } = await loadTensor(fileURLToPath(new URL(`data/${name}`, import.meta.url)));
  return upTo(shape[0]).map((i) => upTo(shape[1]).map((j) => e4m3.encode(data[i * shape[1] + j])));
}
const [a, b] = [await codesOf('inputs.csv'), await codesOf('weights.csv')];

// Each tile of the result is one set, with an item for each k.
const tiles = upTo(a.length / ROWS).flatMap((i) =>
  upTo(b[0].length / COLUMNS).map((j) => [i * ROWS, j * COLUMNS]),
);
const beats = tiles.flatMap(([top, left]) =>
  b.map((row, k) => {
    const lanes = [...upTo(ROWS).map((i) => a[top + i][k]), ...row.slice(left, left + COLUMNS)];
    return lanes.reduceRight((upper, code) => (upper << 8n) | code, BigInt(k === b.length - 1)).toString(16);
  }),
);

const bench = `module bench;
  reg clk = 0;
  reg [${8 * (ROWS + COLUMNS)}:0] beats [0:${beats.length - 1}];
  integer next = -1, seen = 0;
  wire [${8 * ROWS - 1}:0] a;
  wire [${8 * COLUMNS - 1}:0] b;
  wire [31:0] result;
  wire in_last, in_ready, out_valid;
  assign {in_last, b, a} = beats[next];
  tile tile (.clk, .rst(next < 0), .in_valid(next < ${beats.length}), .in_ready, .in_last, .a, .b, .out_valid, .result, .overflow());
  initial $readmemh("beats.hex", beats);
  always #1 clk = !clk;
  always @(posedge clk) begin
    if (next < 0 || in_ready) next <= next + 1;
    if (next >= 0 && out_valid) begin
      $display("result %h", result);
      seen <= seen + 1;
      if (seen == ${tiles.length * ROWS * COLUMNS - 1}) $finish;
    end
  end
endmodule
`;

const folder = mkdtempSync(join(tmpdir(), 'tile-'));
try {
  const options = { in: 'e4m3', rows: ROWS, columns: COLUMNS, gapless: b.length, mhz: 320, name: 'tile' };
  await generate('matmul-tile', options, { folder });
  writeFileSync(join(folder, 'bench.sv'), bench);
  writeFileSync(join(folder, 'beats.hex'), `${beats.join('\n')}\n`);
  const run = (program, ...args) =>
    execFileSync(program, args, { cwd: folder, encoding: 'utf8', timeout: 300_000 });
  run('verilator', '--binary', '-MAKEFLAGS', 'OPT_FAST=-O0', '--top-module', 'bench', 'bench.sv', 'tile.v');
  const results = [...run('obj_dir/Vbench').matchAll(/result (\w+)/g)].map(([, hex]) => BigInt(`0x${hex}`));

  const decoded = (codes) => codes.map((code) => e4m3.decode(code));
  const entry = (i, j) => dot(decoded(a[i]), decoded(b.map((row) => row[j])), { out: 'fp32' });
  const wanted = tiles.flatMap(([top, left]) =>
    upTo(ROWS).flatMap((i) => upTo(COLUMNS).map((j) => entry(top + i, left + j))),
  );
  const same = wanted.filter((value, i) => fp32.encode(value) === results[i]).length;
  console.log(`${same} of ${wanted.length} results have the library's bits, from ${beats.length} beats`);
  process.exitCode = same === wanted.length ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true });
}
