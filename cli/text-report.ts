import colors from 'picocolors';
import type { Report, ReportArrival, ReportEvent, ReportFailure, Verdict } from '../core/check';
import type { ReportBounds, ReportDiagnostic } from '../core/check/report/report';
import { placeText, plural, signalText } from '../core/check/report/wording';
import { formatDuration } from '../core/support/duration';
import { behindMargin, displayPath, printable } from './display';
import { replayLines } from './replay-command';

const PAINT: Readonly<Record<Verdict, (text: string) => string>> = {
  pass: colors.green,
  fail: colors.red,
  invalid: colors.red,
  incomplete: colors.yellow,
};

export function diagnosticLine({ file, line, column, severity, message }: ReportDiagnostic): string {
  return printable(`${displayPath(file)}:${line}:${column}: ${severity}: ${message}`);
}

export function traceLines({ events, output }: Report): string[] {
  const cells = ({ step, thread, name, signal, signalNumber, detail, ...place }: ReportEvent): string[] => [
    String(step),
    thread,
    name,
    signal === undefined ? '' : signalText(signal, signalNumber),
    placeText(place) + (detail ? `: ${detail}` : ''),
  ];
  const lines =
    events.length === 0 ? [] : table([['step', 'thread', 'event', 'signal', 'where'], ...events.map(cells)]);
  if (lines.length > 0) lines[0] = colors.dim(lines[0]);
  if (output) lines.push(...(lines.length > 0 ? [''] : []), colors.dim('output'), behindMargin(output));
  return lines.length > 0 ? [...lines, ''] : [];
}

/** The verdict, and all that explains it. `tellsStory` is off where the trace has already told it. */
export function verdictLines(report: Report, tellsStory: boolean): string[] {
  const { verdict, file, title, reason, failure, bounds, arrivals, diagnostics } = report;
  const details = [
    ...(failure ? failureLines(report, failure, tellsStory) : []),
    ...(reason ? [reason] : []),
    ...(verdict === 'invalid' || (failure && !arrivals) ? [] : [coverageLine(report)]),
    ...(bounds && verdict === 'pass' && !failure ? [boundsLine(bounds)] : []),
    ...(verdict === 'pass' && report.allowed.length > 0 ? [`allowed, and happened: ${report.allowed.join('; ')}`] : []),
    ...(arrivals && arrivals.length > 0 ? ['', ...arrivalLines(arrivals)] : []),
  ];
  return [
    ...diagnostics.map(diagnosticLine),
    `${colors.bold(PAINT[verdict](verdict))} ${printable(displayPath(file))}${title ? colors.dim(`  ${printable(title)}`) : ''}`,
    ...details.map((line) => line && `  ${printable(line)}`),
  ];
}

export function failureLines({ file }: Report, failure: ReportFailure, tellsStory: boolean): string[] {
  const { kind, message, source, story, schedule, expected } = failure;
  const place = source ? ` (${displayPath(source.file)}:${source.line})` : '';
  return [
    ...(tellsStory ? story.map((sentence, index) => `${index + 1}. ${sentence}`) : []),
    `${expected ? `${kind}, as expected` : kind}: ${message}${place}`,
    ...replayLines(displayPath(file), schedule),
  ];
}

function coverageLine({ verdict, schedules, states, steps }: Report): string {
  if (states === undefined) return `1 run of ${plural(steps, 'step')}`;
  return `${verdict === 'incomplete' ? 'covered ' : ''}${plural(schedules, 'schedule')}, ${plural(states, 'state')}`;
}

function boundsLine({ windows, preemptions, timers, stall, laps, reached, memoryModel }: ReportBounds): string {
  const upTo = (kind: 'preemptions' | 'timers', count: number, noun: string): string =>
    reached.includes(kind) ? `up to ${plural(count, noun)}` : `any number of ${noun}s`;
  const terms = [
    ...windows.map(({ text, places }) => `${text} (${plural(places, 'place')})`),
    preemptions === undefined ? 'one thread, so no preemptions' : upTo('preemptions', preemptions, 'preemption'),
    ...(timers === undefined ? [] : [upTo('timers', timers, 'early timer')]),
    ...(stall === undefined ? [] : [`stalls of up to ${formatDuration(stall * 1e6)}`]),
    ...(laps === undefined ? [] : [`the first ${plural(laps, 'lap')} of a wait`]),
    memoryModel,
  ];
  return `holds within: ${terms.join('; ')}`;
}

function arrivalLines(arrivals: readonly ReportArrival[]): string[] {
  const rows = arrivals.map(({ line, blocked, fails, deferred, ...place }) => [
    String(line),
    place.pc,
    fails ? 'FAILS' : deferred ? 'deferred' : 'ok',
    placeText(place) + (blocked ? ', while it waits' : ''),
  ]);
  return table([['line', 'pc', 'landing', 'where'], ...rows]);
}

/** The first column is numbers, and is set to the right. */
function table(cells: readonly string[][]): string[] {
  const rows = cells.map((row) => row.map(printable));
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padStart(widths[0]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
