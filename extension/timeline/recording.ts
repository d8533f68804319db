import type * as vscode from 'vscode';
import type { Timeline } from '../../core/timeline/timeline';
import type { Dependency } from '../../host/jobs/job';
import { changedSince } from '../changes';
import { perform } from '../jobs/perform';
import type { WatchedDependencies } from '../results/dependencies';

export const CHANGED = 'The scenario has changed since this run began. Start it again to see its timeline.';

/** A run to be drawn: a result's, or a debugger's. */
export interface TimelineSubject {
  readonly path: string;
  /** A result's own. A debugger's are learned from the replay. */
  readonly dependencies: WatchedDependencies;
  readonly steps: number;
  readonly schedule: Promise<string | undefined>;
  readonly session?: vscode.DebugSession;
  readonly revision?: number;
  /** When the debugger read its files. */
  readonly launchedAt?: number;
}

export interface Recording {
  readonly subject: TimelineSubject;
  readonly schedule: string | undefined;
  readonly timeline: Timeline;
}

export async function recordingOf(subject: TimelineSubject, signal: AbortSignal): Promise<Recording> {
  const { path, steps, dependencies, launchedAt } = subject;
  const schedule = await subject.schedule;
  const onDependency = (dependency: Dependency): void => dependencies.add(dependency);
  const [replay] = await Promise.allSettled([perform('timeline', { path, schedule, steps }, { signal, onDependency })]);
  // A change is the better reason for a replay that failed.
  if (launchedAt === undefined ? dependencies.haveChanged() : changedSince(dependencies.inputs, launchedAt))
    throw new Error(CHANGED);
  if (replay.status === 'rejected') throw replay.reason;
  return { subject, schedule, timeline: replay.value };
}
