import { LimitError, MAX_INCLUDE_DEPTH, MAX_NESTING, type Quota } from '../limits';
import { AssemblyError } from '../target';
import { NAME_PATTERN } from './operands';
import type { Expansion, AssemblyStatement } from './statement';

/** A file, a macro's expansion or a repeat, as it is being read. */
export interface InputFrame {
  readonly kind: 'file' | 'macro' | 'repeat';
  readonly expansions: readonly Expansion[];
  readonly rounds: Iterator<readonly AssemblyStatement[]>;
  statements: readonly AssemblyStatement[];
  index: number;
  copy: number;
}

const FIRST_WORD = new RegExp(`^(?:(?:${NAME_PATTERN}|\\d+|[\\w.$\\\\@()]+) *: *){0,8}(\\.\\w+)`);

/** The directive that a statement holds after its labels, in lower case, and where it starts. */
export function directiveOf({ text }: AssemblyStatement): { name: string; at: number } | undefined {
  const match = FIRST_WORD.exec(text);
  return match ? { name: match[1].toLowerCase(), at: match[0].length - match[1].length } : undefined;
}

/** The stack of texts that statements come from. */
export class Input {
  readonly frames: InputFrame[] = [];
  private copies = 0;

  constructor(private readonly allowance: Quota) {}

  get top(): InputFrame {
    return this.frames[this.frames.length - 1];
  }

  push(
    kind: InputFrame['kind'],
    rounds: Iterable<readonly AssemblyStatement[]>,
    expansions = this.top?.expansions ?? [],
  ): void {
    const depth = this.frames.filter((frame) => (frame.kind === 'file') === (kind === 'file')).length;
    if (kind === 'file' && depth > MAX_INCLUDE_DEPTH) {
      throw new LimitError(`Files are included more than ${MAX_INCLUDE_DEPTH} deep: does one include itself?`);
    }
    if (depth >= MAX_NESTING) {
      throw new LimitError(`Macros and repeats are nested more than ${MAX_NESTING} deep: does a macro use itself?`);
    }
    this.frames.push({ kind, expansions, rounds: rounds[Symbol.iterator](), statements: [], index: 0, copy: 0 });
  }

  /** The top frame's next statement, if it has one. */
  next(): AssemblyStatement | undefined {
    const frame = this.top;
    while (frame.index >= frame.statements.length) {
      const round = frame.rounds.next();
      if (round.done) return undefined;
      this.allowance.spend(Math.max(1, round.value.length));
      frame.statements = round.value;
      frame.index = 0;
      frame.copy = this.copies++;
    }
    return frame.statements[frame.index++];
  }

  /** Takes the statements up to the `closer` that matches the directive just read. */
  takeBody(openers: readonly string[], closer: string): { body: AssemblyStatement[]; end: AssemblyStatement } {
    const frame = this.top;
    const start = frame.index;
    for (let depth = 1; frame.index < frame.statements.length;) {
      const end = frame.statements[frame.index++];
      const directive = directiveOf(end);
      if (directive && openers.includes(directive.name)) depth++;
      if (directive?.name !== closer || --depth > 0) continue;
      const body = frame.statements.slice(start, frame.index - 1);
      if (directive.at > 0) body.push({ ...end, text: end.text.slice(0, directive.at).trimEnd() });
      return { body, end };
    }
    throw new AssemblyError(`This has no \`${closer}\``);
  }
}
