import type { Architecture } from '../support/architecture';
import { InputError, type Span } from '../support/diagnostic';
import { folderOf, pathFrom } from '../support/paths';
import type { SourceReader } from '../support/text';
import { libraryNames, libraryPath } from './libraries';
import { type DiagnosticReporter, startOf } from './reporter';
import { MAX_TOKENS, parseScenario } from './syntax/parse';
import { statementsOf, type SyntaxTree, type Word } from './syntax/tree';
import { listOf } from './wording';

export const MAX_USE_DEPTH = 64;
export const MAX_USED_FILES = 1000;

export function isScenarioPath(path: string): boolean {
  return /\.sigstep$/i.test(path);
}

export function isAssemblyPath(path: string): boolean {
  return /\.(?:s|asm|inc)$/i.test(path);
}

/** The file that a quoted path names, which is relative to the file that it is written in. */
export function resolvePath({ text, span }: Word): string {
  return pathFrom(folderOf(span.file), text);
}

/** A scenario file and all that it takes in. */
export interface Sources {
  /** Each file once, after those that it uses. */
  readonly trees: readonly SyntaxTree[];
  /** The statement that first took in each file. */
  readonly uses: ReadonlyMap<string, Span>;
  /** Every `use` was followed, so a name that is not found here does not exist. */
  readonly complete: boolean;
}

/** Follows `use` lines. It parses each file once, however often it is asked. */
export class SourceGatherer {
  private readonly parsed = new Map<string, SyntaxTree>();
  private words = 0;

  constructor(private readonly reader: SourceReader) {}

  /** Without an architecture, it leaves out the shipped libraries. */
  gather(root: string, architecture: Architecture | undefined, reporter: DiagnosticReporter): Sources {
    const trees: SyntaxTree[] = [];
    const uses = new Map<string, Span>();
    const open: string[] = [];
    let complete = true;

    const visit = (path: string, span: Span): void => {
      if (uses.has(path) && !open.includes(path)) return;
      const tree = reporter.attempt(span, () => this.parse(path, open, uses.size));
      if (!tree) {
        complete = false;
        return;
      }
      uses.set(path, span);
      open.push(path);
      for (const use of statementsOf([tree], 'use-file', 'use-library', 'broken')) {
        if (use.kind === 'use-file') visit(resolvePath(use.path), use.path.span);
        else if (use.kind === 'use-library') {
          const library = architecture && this.findLibrary(use.name, architecture, reporter);
          if (library) visit(library, use.name.span);
          else complete = false;
        } else if (use.keyword === 'use') complete = false;
      }
      open.pop();
      trees.push(tree);
    };

    visit(root, startOf(root));
    uses.delete(root);
    return { trees, uses, complete };
  }

  private parse(path: string, open: readonly string[], filesSoFar: number): SyntaxTree {
    if (open.includes(path)) {
      throw new InputError(
        `These files use each other in a circle: ${[...open.slice(open.indexOf(path)), path].join(' → ')}`,
      );
    }
    if (open.length > MAX_USE_DEPTH) throw new InputError(`\`use\` nests deeper than the limit of ${MAX_USE_DEPTH}`);
    if (filesSoFar > MAX_USED_FILES)
      throw new InputError(`The scenario uses more than the limit of ${MAX_USED_FILES} files`);
    if (open.length > 0 && isAssemblyPath(path)) {
      throw new InputError('`use` takes in a scenario file. For an assembly file, write `asm "path"`');
    }
    const known = this.parsed.get(path);
    if (known) return known;
    if (this.words > MAX_TOKENS)
      throw new InputError(`The scenario's files have more than the limit of ${MAX_TOKENS} words`);
    const tree = parseScenario(path, this.reader.read(path), this.words);
    this.words += tree.tokens.length;
    this.parsed.set(path, tree);
    return tree;
  }

  private findLibrary(
    { text, span }: Word,
    architecture: Architecture,
    reporter: DiagnosticReporter,
  ): string | undefined {
    const path = libraryPath(this.reader.files, text.toLowerCase(), architecture);
    if (this.reader.files.status(path)) return path;
    if (text.includes('.')) {
      reporter.error(span, 'The path of a file goes in double quotes', { suggestions: [`"${text}"`] });
      return undefined;
    }
    const names = libraryNames(this.reader.files, architecture);
    reporter.unknown(
      span,
      text,
      `There is no library \`${text}\` for ${architecture}. There are ${listOf(names)}`,
      () => names,
    );
    return undefined;
  }
}
