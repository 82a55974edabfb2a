/**
 * Every command and its summary. Only the one that runs is loaded, from `commands/NAME.ts`, which exports
 * `define(command)` to add its arguments, options, examples and action. All of them get `--json`.
 */
export const COMMANDS: Readonly<Record<string, string>> = {
  sum: 'add up a file of numbers exactly',
};
