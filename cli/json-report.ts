import type { Report } from '../core/check';
import { displayPath } from './display';

/** One line. Each path is as the user would type it. */
export function jsonLine(report: Report): string {
  return JSON.stringify(report, (key, value: unknown) =>
    key === 'file' && typeof value === 'string' ? displayPath(value) : value,
  );
}
