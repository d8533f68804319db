import type { Report } from '../../core/check';
import type { Analysis } from '../../core/scenario/analysis';
import type { Scenario } from '../../core/scenario/scenario';
import { resolvePath } from '../../core/scenario/sources';
import { statementsOf } from '../../core/scenario/syntax/tree';
import type { Span } from '../../core/support/diagnostic';

export interface FileLine {
  readonly file: string;
  readonly line: number;
}

/** Where the statements are that can stand in for code with no source. */
export interface ScenarioLayout {
  readonly program?: FileLine & { readonly path: string };
  readonly signals: readonly FileLine[];
}

export function layoutOf({ trees }: Analysis): ScenarioLayout {
  const lineOf = ({ span }: { span: Span }): FileLine => ({ file: span.file, line: span.start.line });
  const program = statementsOf(trees, 'program').at(-1);
  return {
    program: program && { ...lineOf(program), path: resolvePath(program.path) },
    signals: statementsOf(trees, 'signal').map(lineOf),
  };
}

/** What a program and its libraries were built from, by their debug information. */
export function sourcesOf({ code }: Scenario): string[] {
  return code.kind === 'program' ? [code.image, ...code.libraries].flatMap(({ lines }) => lines.files()) : [];
}

/** These may be of a library that was loaded on the way. */
export function sourcesIn({ failure, arrivals = [] }: Report): string[] {
  return [...new Set([failure, ...arrivals].flatMap((place) => place?.source?.file ?? []))];
}
