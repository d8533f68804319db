import type { Span } from '../../core/support/diagnostic';
import type { Arguments } from './arguments';
import type { Connection } from './connection';
import { SourcePaths } from './source-paths';

const FEATURES = ['InvalidatedEvent', 'MemoryEvent', 'MemoryReferences', 'ProgressReporting', 'VariableType'] as const;
type Feature = (typeof FEATURES)[number];

/** The editor at the other end: how it counts and names things, and what it understands. */
export class Client {
  readonly paths = new SourcePaths();
  /** The editors that are built on VS Code say so too. */
  isVsCode = false;
  /** What it claimed in `initialize`. */
  private features: readonly Feature[] | undefined;
  private firstLine = 1;
  private firstColumn = 1;

  constructor(private readonly connection: Pick<Connection, 'event'>) {}

  get isKnown(): boolean {
    return this.features !== undefined;
  }

  describe(description: Arguments): void {
    this.firstLine = Number(description.flag('linesStartAt1', true));
    this.firstColumn = Number(description.flag('columnsStartAt1', true));
    this.paths.usesUris = description.optionalText('pathFormat') === 'uri';
    this.isVsCode = description.optionalText('clientID') === 'vscode';
    this.features = FEATURES.filter((feature) => description.flag(`supports${feature}`));
  }

  supports(feature: Feature): boolean {
    return this.features?.includes(feature) ?? false;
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
