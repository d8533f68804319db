import * as vscode from 'vscode';
import { plural } from '../../core/check/report/wording';
import { defaultSearchers } from '../../host/parallel-search/cores';
import type { Depth } from '../jobs/depth';
import { perform } from '../jobs/perform';
import { WatchedDependencies } from './dependencies';
import type { Results } from './results';
import { ScenarioResult } from './scenario-result';

/** A run or a check that is at work. */
export interface Trial {
  readonly path: string;
  readonly result: Promise<ScenarioResult>;
  readonly dependencies: WatchedDependencies;
  /** Its result is then what it had covered. */
  cancel(): void;
}

export interface TrialProgress {
  readonly trial: Trial;
  /** As `12 schedules, 340 states`. Absent once it has ended. */
  readonly counts?: string;
}

/** Runs and checks scenarios, and gives all that it finds to `Results`. No trial ends another whose result is still wanted. */
export class Trials implements vscode.Disposable {
  private readonly progress = new vscode.EventEmitter<TrialProgress>();
  readonly onDidProgress = this.progress.event;
  private readonly atWork = new Map<string, Trial>();

  constructor(private readonly results: Results) {}

  dispose(): void {
    for (const trial of this.atWork.values()) trial.cancel();
    this.progress.dispose();
  }

  /** If the same is at work already, it gives that one, or starts over if the files have changed under it. */
  start(path: string, depth: Depth, searchers = defaultSearchers()): Trial {
    const key = `${depth} ${path}`;
    const earlier = this.atWork.get(key);
    if (earlier && !earlier.dependencies.haveChanged()) return earlier;
    earlier?.cancel();

    const startedAt = Date.now();
    const dependencies = new WatchedDependencies();
    const cancellation = new AbortController();
    const isCurrent = (): boolean => this.atWork.get(key) === trial;
    const judged = perform(
      'judge',
      { path, depth, searchers },
      {
        signal: cancellation.signal,
        onDependency: (dependency) => dependencies.add(dependency),
        onProgress: ({ schedules, states }) =>
          this.progress.fire({ trial, counts: `${plural(schedules, 'schedule')}, ${plural(states, 'state')}` }),
      },
    );
    const result = judged
      .then((judgement) => {
        if (!isCurrent()) throw new vscode.CancellationError();
        const found = new ScenarioResult(judgement, depth, dependencies, startedAt);
        this.results.offer(found);
        return found;
      })
      .finally(() => {
        if (isCurrent()) this.atWork.delete(key);
        this.progress.fire({ trial });
      });
    const trial: Trial = { path, result, dependencies, cancel: () => cancellation.abort() };
    this.atWork.set(key, trial);
    return trial;
  }
}
