import { inspect } from 'node:util';
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { InputError } from '../core/support/diagnostic';
import { defaultSearchers } from '../host/parallel-search/cores';
import { version } from '../package.json';
import type { CheckFlags, Shard } from './commands/check';
import type { RunFlags } from './commands/run';
import { behindMargin, printable } from './display';
import { EXIT_STATUS } from './status';
import { complain, print, watchStreams } from './streams';

const MOST_WORKERS = 256;

function parseWorkers(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_WORKERS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_WORKERS}.`);
}

function parseShard(text: string): Shard {
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give I/N with I from 1 to N, such as 2/4.');
}

/** Commander repeats the arguments that it refuses, and puts its guess on a line of its own. */
function onOneLine(complaint: string): string {
  return `${printable(complaint.trimEnd().replace(/\n(?=\(Did you mean .*\)$)/, ' '))}\n`;
}

function finish(status: number): void {
  process.exitCode = status;
}

// Each command's code is loaded when it is asked for, to keep start-up short.
const program = new Command('sigstep')
  .description('Run and check signal-handling code, one instruction at a time.')
  .version(version)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({ writeOut: print, outputError: (text, write) => write(onOneLine(text)) })
  .addHelpText('after', '\nExit status: 0 pass, 1 fail, 2 invalid, 3 incomplete.');

program
  .command('run')
  .description('run one schedule, and print its events and the verdict')
  .argument('<file>', 'a .sigstep scenario')
  .option('--schedule <string>', 'replay this schedule, as printed by check')
  .option('--json', 'print the result as one line of JSON')
  .option('--svg <file>', "also write the run's timeline as a picture")
  .action(async (file: string, flags: RunFlags) => finish(await (await import('./commands/run')).run(file, flags)));

program
  .command('check')
  .description('try every schedule of each scenario')
  .argument('<paths...>', 'scenarios, or folders of them')
  .option('--all', 'go on past the first failure, and list every place where a signal can land')
  .option('--json', 'print one line of JSON for each scenario')
  .option('--junit <file>', 'also write a JUnit XML report')
  .option('--workers <n>', 'search on this many threads', parseWorkers, defaultSearchers())
  .option('--shard <i/n>', 'check only the Ith of every N scenarios, for a CI matrix', parseShard)
  .action(async (paths: string[], flags: CheckFlags) =>
    finish(await (await import('./commands/check')).check(paths, flags)),
  );

program
  .command('lint')
  .description('print errors and warnings, and run nothing')
  .argument('<paths...>', 'scenarios, or folders of them')
  .option('--json', 'print one line of JSON for each scenario')
  .action(async (paths: string[], flags: { json?: boolean }) =>
    finish((await import('./commands/lint')).lint(paths, flags)),
  );

program
  .command('exec')
  .description('run a Linux ELF executable, and pass on its output and status')
  .option('--sysroot <dir>', "where a dynamic program's loader and libraries are read from")
  // eslint-disable-next-line no-restricted-syntax -- help is printed without loading the core
  .argument('<program>', 'an ARM64 or x86-64 executable')
  .argument('[args...]', 'its arguments')
  .passThroughOptions()
  .action(async (path: string, args: string[], flags: { sysroot?: string }) =>
    finish(await (await import('./commands/exec')).exec(path, args, flags)),
  );

program
  .command('dap')
  .description('serve the Debug Adapter Protocol on standard input and output')
  .action(async () => {
    await (await import('../debug-adapter')).startDebugAdapter(process.stdin, process.stdout);
    process.exit();
  });

program
  .command('lsp')
  .description('serve the Language Server Protocol on standard input and output')
  .option('--stdio', 'accepted because editors pass it')
  .option('--clientProcessId <pid>', 'exit when this process does')
  .action(async ({ clientProcessId }: { clientProcessId?: string }) => {
    const { startLanguageServer } = await import('../server');
    process.exit(await startLanguageServer(process.stdin, process.stdout, Number(clientProcessId) || undefined));
  });

function giveUp(error: unknown): void {
  if (error instanceof CommanderError) return finish(error.exitCode === 0 ? 0 : EXIT_STATUS.invalid);
  const isUsers = error instanceof InputError;
  complain(isUsers ? error.message : 'Sigstep met an internal error; please report it');
  if (!isUsers) console.error(behindMargin(inspect(error)));
  finish(isUsers ? EXIT_STATUS.invalid : EXIT_STATUS.incomplete);
}

watchStreams({ isServer: ['dap', 'lsp'].includes(process.argv[2]) });
// Node's own status for this is that of `fail`.
process.on('uncaughtException', (error) => {
  giveUp(error);
  process.exit();
});

// Left to itself, Commander takes Electron's Node for a packaged application, whose arguments name no script.
program.parseAsync(process.argv, { from: 'node' }).catch(giveUp);
