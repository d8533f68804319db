import fs from 'node:fs';
import nodePath from 'node:path';
import { analyze } from '../core/scenario/analysis';
import { isAssemblyPath } from '../core/scenario/sources';
import { InputError } from '../core/support/diagnostic';
import { nodeFiles } from '../host/node-files';
import { displayPath } from './display';
import { cannotWrite } from './streams';

const ELF_MAGIC = '\x7fELF';

/** A file that a flag such as `--junit` names. Each step throws an `InputError` that says why it cannot be written. */
export class OutputFile {
  private descriptor: number | undefined;

  /** Refuses a file that the scenarios need. If the flag's own name was left out, it has taken one of them. */
  constructor(
    flag: string,
    private readonly path: string,
    scenarios: readonly string[],
  ) {
    const objection = this.explainingFailure(() => {
      if (kindOfSource(path)) return kindOfSource(path);
      // Only once `new` exists does `new/../program` lead to a file.
      fs.mkdirSync(nodePath.dirname(path), { recursive: true });
      return fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? reasonToKeep(path, scenarios) : undefined;
    });
    if (objection) throw new InputError(`${flag} takes the file to write, and ${path} ${objection}`);
  }

  /** Empties it, so that what an earlier run left cannot pass for this one's. */
  open(): number {
    return (this.descriptor ??= this.explainingFailure(() => fs.openSync(this.path, 'w')));
  }

  write(text: string): void {
    const descriptor = this.open();
    this.explainingFailure(() => {
      fs.writeFileSync(descriptor, text);
      fs.closeSync(descriptor);
    });
  }

  private explainingFailure<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw error instanceof Error && 'syscall' in error ? new InputError(cannotWrite(this.path, error)) : error;
    }
  }
}

/** By name, since a scenario with an error may not get as far as reading all of its sources. */
function kindOfSource(path: string): string | undefined {
  if (/\.sigstep$/i.test(path)) return 'looks like a scenario';
  return isAssemblyPath(path) ? 'looks like assembly source' : undefined;
}

function reasonToKeep(path: string, scenarios: readonly string[]): string | undefined {
  const identity = identityOf(path);
  const user = scenarios.find((scenario) => inputsOf(scenario).some((input) => identityOf(input) === identity));
  if (user !== undefined) return `is an input of ${displayPath(user)}`;
  // Which shared libraries a program loads is known only once it has run.
  return isElf(path) ? 'is an executable or a library' : kindOfSource(fs.realpathSync(path));
}

/** All that loading a scenario looks at or names, and the sources of its program. */
function inputsOf(scenario: string): string[] {
  const files = nodeFiles();
  const seen = new Set<string>();
  const { uses, names } = analyze(scenario, {
    ...files,
    read: (path) => (seen.add(path), files.read(path)),
    status: (path) => (seen.add(path), files.status(path)),
  });
  return [...seen, ...uses.keys(), ...(names?.environment.program?.image.lines.files() ?? [])];
}

/** The same for all the names and links of one file. Some file systems do not number their files. */
function identityOf(path: string): string | undefined {
  if (!fs.existsSync(path)) return undefined;
  const { dev, ino } = fs.statSync(path, { bigint: true });
  return ino === 0n ? fs.realpathSync.native(path) : `${dev}:${ino}`;
}

function isElf(path: string): boolean {
  const start = Buffer.alloc(ELF_MAGIC.length);
  const descriptor = fs.openSync(path, 'r');
  fs.readSync(descriptor, start);
  fs.closeSync(descriptor);
  return start.toString('latin1') === ELF_MAGIC;
}
