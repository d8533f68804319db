import { basename } from 'pathe';
import { instructionSetOf } from '../../architectures';
import { codeAt } from '../../image/code-at';
import { symbolName } from '../../image/dwarf/debug-info';
import { pathOf } from '../../image/dwarf/functions';
import type { Image, ImageSymbol } from '../../image/image';
import { sourceName } from '../../image/source-names';
import { type Address, hex } from '../../support/architecture';
import type { Span } from '../../support/diagnostic';
import { instructionOver } from '../addresses';
import { findLine } from '../copies';
import { type Candidate, definitionOf, functionsNamed } from '../copies/naming';
import type { ScenarioNames } from '../names';
import type { DiagnosticReporter } from '../reporter';
import type { Location } from '../scenario';
import { resolvePath } from '../sources';
import { listOf } from '../wording';

const MOST_CANDIDATES_LISTED = 8;

type LocationOf<Kind> = Extract<Location, { kind: Kind }>;

/** Refuses a location that no thread could ever be about to execute. Gives it in the form that the machine resolves. */
export function checkLocation(location: Location, names: ScenarioNames, reporter: DiagnosticReporter): Location {
  if (reporter.isFull) return location;
  if (location.kind === 'line') return checkLine(location, names, reporter);
  checkSymbol(location, names, reporter);
  return location;
}

/** Says why a name is no symbol, as far as the name or the code shows. */
export function reportUnknownSymbol(
  name: string,
  span: Span,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
  candidates: () => string[],
): void {
  const { program } = names.environment;
  if (names.findMacro(name))
    reporter.error(span, `\`${name}\` is a macro, which has no address. Put a label before its use`);
  else if (names.watches.has(name))
    reporter.error(span, `There is no symbol \`${name}\`, only a watch, which has no address`);
  else if (names.constants.has(name)) reporter.error(span, `\`${name}\` is a constant, which has no address`);
  else if (name.startsWith('.L'))
    reporter.error(span, `\`${name}\` is local to its assembly. Use a label without \`.L\``);
  else if (program && !program.image.symbols.find('main')) {
    const message = `\`${name}\` is not defined, and the program seems to be stripped. Build it without \`-s\` and do not strip it`;
    reporter.unknown(span, name, message, candidates);
  } else {
    const where = program
      ? ' in the program or its libraries. If the compiler inlined it, build with `-g`. If it removed it, mark it `used`'
      : '';
    reporter.unknown(span, name, `\`${name}\` is not defined${where}`, candidates);
  }
}

/** Refuses a name that several symbols answer to, and gives a way to write each. Says whether it did. */
export function reportAmbiguousSymbol(
  name: string,
  span: Span,
  names: ScenarioNames,
  reporter: DiagnosticReporter,
): boolean {
  const found = names.findSymbols(name);
  if (found.length > 1) reportAmbiguous(name, span, found, names, reporter);
  return found.length > 1;
}

function reportAmbiguous(
  name: string,
  span: Span,
  found: readonly Omit<Candidate, 'isWhole'>[],
  names: ScenarioNames,
  reporter: DiagnosticReporter,
): void {
  const choices = found.slice(0, MOST_CANDIDATES_LISTED).map((candidate) => {
    const { symbol, source } = candidate;
    const linkage = symbol?.name ?? (source && symbolName(source.instances[0])) ?? name;
    const path = symbol || !source ? sourceName(linkage) : pathOf(source.instances[0]);
    const count = (each: string): number =>
      (source ? functionsNamed(names.images, each) : names.findSymbols(each)).length;
    const spelling = [path, `::${path}`, linkage].find((each) => count(each) === 1);
    const line = definitionOf(candidate);
    const [file, number] = [line && basename(line.file), line?.line];
    if (!spelling && line) return { spelling: `"${file}":${number}`, text: `\`"${file}":${number}\`` };
    return { spelling: spelling ?? linkage, text: `\`${spelling ?? linkage}\`${line ? ` (${file}:${number})` : ''}` };
  });
  const others = found.length > choices.length ? [`one of ${found.length - choices.length} more`] : [];
  const list = listOf([...choices.map(({ text }) => text), ...others], 'or');
  reporter.error(span, `\`${name}\` is ambiguous. Write ${list}`, {
    suggestions: choices.map(({ spelling }) => spelling),
  });
}

function checkSymbol(location: LocationOf<'symbol'>, names: ScenarioNames, reporter: DiagnosticReporter): void {
  const { span, symbol: name, offset, text } = location;
  const nameSpan = { ...span, end: { line: span.start.line, column: span.start.column + name.length } };
  const meanings = functionsNamed(names.images, name).map(([first]) => first);
  if (meanings.length > 1) return reportAmbiguous(name, nameSpan, meanings, names, reporter);
  if (meanings.length === 0) {
    const labels = (): string[] => [...names.symbolSpellings('code'), ...names.inlinedFunctions()];
    return reportUnknownSymbol(name, nameSpan, names, reporter, labels);
  }
  const [{ symbol, image, source }] = meanings;
  if (!symbol) {
    const problem = `\`${name}\` exists only as inlined copies, so there is nothing to count bytes from`;
    return offset === 0 ? undefined : reporter.error(span, `${problem}. Write the location as "file":LINE`);
  }
  const address = symbol.address + offset;
  if (symbol.kind !== 'code') return reporter.error(span, `\`${name}\` is data, and a location must be code`);
  const isNamesake = (other: ImageSymbol): boolean =>
    other.kind === 'code' &&
    other.name === symbol.name &&
    !source?.symbols.some((own) => own.address === other.address);
  if (source && image === names.environment.program?.image && image.symbols.all.some(isNamesake)) {
    const line = image.lines.at(symbol.address).at(-1);
    const which = line ? `in ${line.file}` : `at ${hex(symbol.address)}`;
    reporter.warning(
      span,
      `Several functions are called \`${name}\`, and this means only the one ${which}. To choose, write "file":LINE`,
    );
  }
  if (!codeAt(image, address)) {
    // An instruction that did not assemble has left a gap, and has been reported.
    if (!names.environment.assembly?.diagnostics.some(({ severity }) => severity === 'error')) {
      reporter.error(span, `There is no instruction at \`${text}\`: it lies past the end of the code`);
    }
    return;
  }
  const start = offset === 0 ? address : instructionStart(address, image, names);
  if (start !== address) {
    const before = `${name}+${start - symbol.address}`;
    reporter.error(span, `\`${text}\` falls inside the instruction at \`${before}\``, { suggestions: [before] });
  }
}

function instructionStart(address: Address, image: Image, names: ScenarioNames): Address {
  const instructionSet = instructionSetOf(image.architecture);
  const { minInstructionLength, maxInstructionLength } = instructionSet;
  if (minInstructionLength === maxInstructionLength) return address - (address % minInstructionLength);
  const { assembly } = names.environment;
  if (assembly) return instructionOver(assembly.instructions, address)?.address ?? address;

  let start = image.symbols.nearest(address)?.address ?? address;
  while (start < address) {
    const bytes = codeAt(image, start)?.subarray(0, maxInstructionLength);
    const lifted = bytes ? instructionSet.lift(bytes, start) : 'truncated';
    if (lifted === 'truncated' || lifted.length === 0) break;
    if (start + lifted.length > address) return start;
    start += lifted.length;
  }
  return address;
}

function checkLine(location: LocationOf<'line'>, names: ScenarioNames, reporter: DiagnosticReporter): Location {
  const { span, file: written, line } = location;
  for (const file of [
    resolvePath({ text: written, span }),
    written.replaceAll('\\', '/').replace(/^(?:\.\.?\/)+/, ''),
  ]) {
    for (const image of names.images) {
      const found = findLine(image, file, line);
      if (!found) continue;
      if (found.line !== line)
        reporter.warning(span, `Line ${line} of ${written} has no code, so this means line ${found.line}`);
      return { ...location, file };
    }
  }

  const sources = names.images.flatMap((image) => image.lines.files());
  const baseName = (path: string): string => path.replace(/.*[\\/]/, '');
  if (sources.length === 0) {
    reporter.error(span, 'The code has no line information. Build it with `-g`, or name a symbol instead');
  } else if (sources.some((source) => baseName(source) === written)) {
    reporter.error(span, `${written} has no code at or after line ${line}`);
  } else {
    const { start } = span;
    const inQuotes = {
      ...span,
      start: { ...start, column: start.column + 1 },
      end: { ...start, column: start.column + 1 + written.length },
    };
    reporter.unknown(inQuotes, written, `No code comes from line ${line} of a file called ${written}`, () =>
      sources.map(baseName),
    );
  }
  return location;
}
