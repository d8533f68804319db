import { basename } from 'node:path';
import { SingleBar } from 'cli-progress';
import { plural } from '../core/check/report/wording';
import type { FilesProgress } from '../host/check-files';
import { printable } from './display';

/** A quick check needs no bar. */
const MILLISECONDS_HIDDEN = 400;

/** Shows on standard error, and only if that is a terminal. */
export class ProgressBar {
  private readonly shownFrom = performance.now() + MILLISECONDS_HIDDEN;
  private bar: SingleBar | undefined;

  update({ path, schedules, fraction }: FilesProgress): void {
    if (!process.stderr.isTTY || performance.now() < this.shownFrom) return;
    const payload = {
      what: `${printable(basename(path))}${schedules > 0 ? `, ${plural(schedules, 'schedule')}` : ''}`,
    };
    if (this.bar) return this.bar.update(fraction(), payload);
    this.bar = new SingleBar({
      format: '{bar} {percentage}%  {what}',
      barsize: 24,
      barCompleteChar: '█',
      barIncompleteChar: '░',
      clearOnComplete: true,
      gracefulExit: false,
      linewrap: true,
    });
    this.bar.start(1, fraction(), payload);
  }

  /** Clears the line, so that something else can be printed. */
  hide(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
