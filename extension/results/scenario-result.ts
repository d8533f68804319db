import type { Report } from '../../core/check';
import { cached } from '../../core/image/lazy';
import { type Depth, DEPTHS } from '../jobs/depth';
import type { Explanation, Judgement } from '../jobs/jobs';
import type { ScenarioLayout } from '../jobs/layout';
import { perform } from '../jobs/perform';
import { type MarkedLanding, landingsOf } from '../race-map/marks';
import { type MarksByFile, placeMarks } from '../race-map/placing';
import type { WatchedDependencies } from './dependencies';

/** What one run or check found out about a scenario, and the files that it is true of. */
export class ScenarioResult {
  readonly path: string;
  readonly report: Report;
  readonly text: string;
  readonly layout: ScenarioLayout;
  readonly landings: readonly MarkedLanding[];
  readonly marks: MarksByFile;
  /** Why none of the marks is in the code, if that is for want of its source. */
  readonly hint: string | undefined;
  private readonly explanations = new Map<MarkedLanding, Promise<Explanation>>();

  constructor(
    judgement: Judgement,
    readonly depth: Depth,
    readonly dependencies: WatchedDependencies,
    readonly startedAt: number,
  ) {
    ({ report: this.report, text: this.text, layout: this.layout } = judgement);
    this.path = this.report.file;
    this.landings = landingsOf(judgement);
    this.marks = placeMarks(this.report, this.landings, this.layout, (file) => dependencies.has(file));
    const marks = [...this.marks.values()].flatMap((lines) => [...lines.values()]);
    // A program that was built with -g can still fail inside a library that was not.
    const isWanting = this.landings.length > 0 || dependencies.sources.length === 0;
    this.hint = isWanting && marks.every(({ whyHere }) => whyHere) ? marks.at(0)?.whyHere : undefined;
  }

  get isStale(): boolean {
    return this.dependencies.changedFile !== undefined;
  }

  /** Whether it is the verdict of `sigstep check`. A run that passes is not, and neither is a search that was cut short. */
  get isConclusive(): boolean {
    const { verdict, states } = this.report;
    return verdict === 'pass' ? states !== undefined : verdict !== 'incomplete';
  }

  /** Results about the same files cannot disagree, but one can know more. */
  knowsMoreThan(other: ScenarioResult): boolean {
    if (this.isStale !== other.isStale) return other.isStale;
    if (this.isStale) return false;
    if (this.isConclusive !== other.isConclusive) return this.isConclusive;
    return DEPTHS.indexOf(this.depth) > DEPTHS.indexOf(other.depth);
  }

  requireFresh(): void {
    if (this.dependencies.haveChanged()) throw new Error('The code has changed since it was checked. Check it again.');
  }

  /** Worked out when first asked for, since each takes a few replays. */
  async explain(landing: MarkedLanding): Promise<Explanation> {
    this.requireFresh();
    const request = { path: this.path, route: landing.route, fails: landing.fate === 'fails' };
    return cached(this.explanations, landing, () => perform('explain', request));
  }
}
