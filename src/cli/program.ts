import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { guardFiles } from '../io/overwrite-guard.js';
import { COMMANDS } from './command-table.js';
import { commander } from './commander.js';
import { reportFailure } from './failure.js';
import { releaseNotes } from './output.js';

interface CommandModule {
  define(command: Command): void;
}

type Load = (name: string) => Promise<CommandModule>;

async function parse(words: string[], load: Load): Promise<void> {
  const { version, description } = JSON.parse(
    readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
  );
  const program = new commander.Command('accumulus')
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'accumulus:')) })
    .addHelpText('after', '\nRun "accumulus COMMAND --help" for its options and an example.');

  const chosen = words[0] === 'help' ? words[1] : words[0];
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name !== chosen) continue;
    const { define } = await load(name);
    define(command);
    command.option('--json', 'print one JSON object');
  }
  await program.parseAsync(words, { from: 'user' });
  releaseNotes();
}

/** Runs the command line, and sets the exit status. `load` gives the module of the chosen command. */
export function runProgram(load: Load): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => process.exit(reportFailure(error)));
  }
  guardFiles();
  parse(process.argv.slice(2), load).catch((error) => {
    process.exitCode = reportFailure(error);
  });
}
