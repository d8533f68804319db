import type { Assembly } from '../core/assembler/assembly';
import type { Analysis } from '../core/scenario/analysis';
import type { ScenarioNames } from '../core/scenario/names';
import { isAssemblyPath } from '../core/scenario/sources';
import { InputError } from '../core/support/diagnostic';
import type { Files } from '../core/support/files';
import { readText } from '../core/support/text';
import { ScannedSource } from './source';

/** A file in the light of a scenario that it belongs to: what the features work on. */
export class View {
  private readonly sources = new Map<string, ScannedSource>();

  constructor(
    readonly path: string,
    readonly files: Files,
    readonly analysis: Analysis | undefined,
  ) {}

  get source(): ScannedSource {
    return this.sourceOf(this.path);
  }

  get names(): ScenarioNames | undefined {
    return this.analysis?.names;
  }

  get assembly(): Assembly | undefined {
    return this.names?.environment.assembly;
  }

  /** Every file of the scenario, shipped ones too. */
  allSources(): ScannedSource[] {
    const { analysis, assembly } = this;
    const paths = new Set([
      analysis?.file ?? this.path,
      ...(analysis?.uses.keys() ?? []),
      ...(assembly?.includes ?? []),
    ]);
    return [...paths].map((path) => this.sourceOf(path));
  }

  /** A file that cannot be read counts as empty. */
  sourceOf(path: string): ScannedSource {
    let source = this.sources.get(path);
    if (!source) {
      const isScenario =
        this.analysis?.trees.some(({ file }) => file === path) || (path === this.path && !isAssemblyPath(path));
      source = new ScannedSource(path, this.read(path), this.names?.environment.architecture, !isScenario);
      this.sources.set(path, source);
    }
    return source;
  }

  private read(path: string): string {
    try {
      return readText(this.files, path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return '';
    }
  }
}
