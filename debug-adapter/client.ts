import type { Span } from '../core/support/diagnostic';
import type { Arguments } from './arguments';
import type { Connection } from './connection';
import { SourcePaths } from './source-paths';

/** The editor at the other end: how it counts and names things, and what it understands. */
export class Client {
  readonly paths = new SourcePaths();
  /** What it said of itself in `initialize`. */
  private description: Arguments | undefined;
  private firstLine = 1;
  private firstColumn = 1;

  constructor(private readonly connection: Pick<Connection, 'event'>) {}

  get isKnown(): boolean {
    return this.description !== undefined;
  }

  describe(description: Arguments): void {
    this.firstLine = Number(description.flag('linesStartAt1', true));
    this.firstColumn = Number(description.flag('columnsStartAt1', true));
    this.paths.usesUris = description.optionalText('pathFormat') === 'uri';
    this.description = description;
  }

  supports(feature: 'InvalidatedEvent' | 'MemoryEvent' | 'ProgressReporting' | 'VariableType'): boolean {
    return this.description?.flag(`supports${feature}`) ?? false;
  }

  event(name: string, body?: object): void {
    this.connection.event(name, body);
  }

  /** A line of Sigstep's own in the Debug Console. */
  say(text: string, category: 'console' | 'stderr' | 'important' = 'console', about?: Span): void {
    const origin = about && {
      source: this.paths.sourceOf(about.file),
      line: this.toLine(about.start.line),
      column: this.toColumn(about.start.column),
    };
    this.event('output', { category, output: `${text}\n`, ...origin });
  }

  toLine(line: number): number {
    return line - 1 + this.firstLine;
  }

  fromLine(line: number): number {
    return line + 1 - this.firstLine;
  }

  toColumn(column: number): number {
    return column - 1 + this.firstColumn;
  }

  fromColumn(column: number): number {
    return column + 1 - this.firstColumn;
  }
}
