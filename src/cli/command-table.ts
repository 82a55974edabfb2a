/**
 * Every command and its summary. Only the one that runs is loaded, from `commands/NAME.ts`, which exports
 * `define(command)` to add its arguments, options, examples and action. All of them get `--json`.
 */
export const COMMANDS: Readonly<Record<string, string>> = {
  sum: 'add up a file of numbers exactly',
  dot: 'the exact dot product of two files or columns',
  stats: 'exact counts, sums, means and variances of a table, by group',
  merge: 'join saved totals, or the parts of a job that was split with --shard',
  inspect: 'list the tensors of a file, with their shape, format, layout and range',
  convert: 'round a file of numbers, or a whole checkpoint, to another format',
  compare: 'measure how far one file of numbers is from another',
  matmul: 'multiply two matrices exactly, or as a GPU does',
  list: 'show the hardware units, or the options of one',
  gen: 'write a unit as Verilog, with a self-checking testbench',
  verify: 'check a generated unit against its bit-exact model',
  synth: 'measure the area and speed of a generated unit with Yosys',
  explore: 'find the cheapest unit that is accurate enough on your data',
  solve: 'solve a linear system in variable precision, and see what more bits buy',
  hls: 'rewrite marked reductions in C to use a fixed-point window and exact products',
  run: 'assemble and run a program on a variable-precision coprocessor or the tensor array',
};
