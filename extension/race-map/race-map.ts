import * as vscode from 'vscode';
import type { Report } from '../../core/check';
import { cached } from '../../core/image/lazy';
import { changedSince } from '../changes';
import { pathOf } from '../files';
import type { JobResult } from '../jobs/messages';
import { perform, type Performed } from '../jobs/perform';
import { type Landing, landingsOf, type Mark, marksOf } from './marks';

/** The result of one check, laid over the sources. */
export class RaceMap {
  readonly report: Report;
  readonly landings: readonly Landing[];
  readonly marks: ReadonlyMap<string, ReadonlyMap<number, Mark>>;
  /** The files that the check read. */
  readonly inputs: readonly string[];
  /** Those, and the C sources that it marks. */
  readonly files: readonly string[];
  isStale: boolean;
  private readonly explanations = new Map<Landing, Promise<JobResult<'explain'>>>();

  constructor(
    { result, inputs }: Performed<'check'>,
    private readonly startedAt: number,
  ) {
    this.report = result.report;
    this.landings = landingsOf(result);
    this.marks = marksOf(this.landings);
    this.inputs = inputs;
    this.files = [...new Set([...inputs, ...this.marks.keys()])];
    const isEdited = ({ isDirty, uri }: vscode.TextDocument): boolean => isDirty && this.files.includes(pathOf(uri));
    this.isStale = this.hasChangedOnDisk() || vscode.workspace.textDocuments.some(isEdited);
  }

  hasChangedOnDisk(): boolean {
    return changedSince(this.inputs, this.startedAt);
  }

  /** Worked out when first asked for, since each takes a few replays. */
  explain(landing: Landing): Promise<JobResult<'explain'>> {
    if (this.isStale || this.hasChangedOnDisk()) {
      return Promise.reject(new Error('The code has changed since it was checked. Check it again.'));
    }
    const request = { path: this.report.file, route: landing.route, fails: landing.fate === 'fails' };
    return cached(this.explanations, landing, () => perform('explain', request).then(({ result }) => result));
  }
}
