import { parseScenario } from '../core/scenario/syntax/parse';
import { statementsOf } from '../core/scenario/syntax/tree';

/** What a scenario's own text says about it, with nothing loaded or assembled. Lines count from 1. */
export interface Outline {
  readonly title?: string;
  /** The line that stands for the whole scenario. */
  readonly head: number;
  /** The `signal … anywhere` lines. */
  readonly windows: readonly number[];
}

export function outlineOf(text: string): Outline {
  const trees = [parseScenario('', text.replace(/\r\n?/g, '\n'))];
  const title = statementsOf(trees, 'title').at(0);
  return {
    title: title?.title,
    head: (title ?? trees[0].statements.at(0))?.span.start.line ?? 1,
    windows: statementsOf(trees, 'signal')
      .filter(({ when }) => ['anywhere', 'during', 'between'].includes(when.kind))
      .map(({ span }) => span.start.line),
  };
}
