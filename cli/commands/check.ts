import { checkFiles } from '../../host/check-files';
import { nodeFiles } from '../../host/node-files';
import { isRunnable } from '../../host/scenario-search';
import { expandPaths } from '../inputs';
import { printJsonLine } from '../json-report';
import type { TimedReport } from '../junit';
import { OutputFile } from '../outputs';
import { ProgressBar } from '../progress-bar';
import { EXIT_STATUS, interruption, statusOf } from '../status';
import { printLines } from '../streams';
import { verdictLines } from '../text-report';

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

export interface CheckFlags {
  readonly all?: boolean;
  readonly json?: boolean;
  readonly junit?: string;
  readonly workers: number;
  readonly shard?: Shard;
}

export async function check(
  given: string[],
  { all = false, json, junit, workers, shard }: CheckFlags,
): Promise<number> {
  const signal = interruption();
  const files = nodeFiles();
  const everything = expandPaths(given, (path) => isRunnable(path, files));
  // Whole scenarios are dealt out, so that a shard's "pass" means what it does anywhere else.
  const paths = shard ? everything.filter((_, index) => index % shard.count === shard.index - 1) : everything;
  // Before the search, so that a bad path does not cost a long one its results.
  const junitFile = junit === undefined ? undefined : new OutputFile('--junit', junit, everything);
  junitFile?.open();

  const bar = new ProgressBar();
  const results: TimedReport[] = [];
  await checkFiles(paths, {
    all,
    workers,
    signal,
    onProgress: (progress) => bar.update(progress),
    onResult: ({ report }, seconds) => {
      bar.hide();
      results.push({ report: { ...report, events: [] }, seconds });
      if (json) printJsonLine(report);
      else printLines(verdictLines(report, report.verdict !== 'pass' || paths.length === 1));
    },
  });
  bar.hide();

  const verdicts = results.map(({ report }) => report.verdict);
  if (!json && paths.length !== 1) printLines(['', summary(verdicts)]);
  junitFile?.write((await import('../junit')).junitDocument(results));
  return statusOf(verdicts);
}

function summary(verdicts: readonly string[]): string {
  const counts = Object.keys(EXIT_STATUS).map(
    (verdict) => [verdicts.filter((each) => each === verdict).length, verdict] as const,
  );
  const parts = counts.filter(([count]) => count > 0).map(([count, verdict]) => `${count} ${verdict}`);
  return `${verdicts.length} scenarios${parts.length > 0 ? `: ${parts.join(', ')}` : ' in this shard'}`;
}
