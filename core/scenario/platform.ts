import { kernelOn } from '../architectures/parts';
import { KERNELS } from '../kernels';
import type { KernelModel } from '../kernels/kernel';
import type { Architecture } from '../support/architecture';
import { type DiagnosticReporter, startOf } from './reporter';
import { statementsOf, type SyntaxTree } from './syntax/tree';
import { listOf } from './wording';

const DEFAULT_KERNEL = 'linux';

export interface KernelChoice {
  readonly kernel: KernelModel;
  readonly options: readonly string[];
}

/** The scenario's own file comes last among the trees, and has the last word. */
export function statedArchitecture(trees: readonly SyntaxTree[]): Architecture | undefined {
  return statementsOf(trees, 'arch').at(-1)?.architecture;
}

export function checkArchitecturesAgree(trees: readonly SyntaxTree[], reporter: DiagnosticReporter): void {
  const [first, ...others] = statementsOf(trees, 'arch');
  for (const { architecture, span } of others) {
    if (architecture === first.architecture) continue;
    reporter.conflict(span, `This says ${architecture}, but ${first.span.file} says ${first.architecture}`, first.span);
  }
}

export function findKernel(name: string): KernelModel | undefined {
  return KERNELS.find((kernel) => kernel.name === name.toLowerCase());
}

/** All `kernel` lines must name the same one, and their options add up. */
export function chooseKernel(
  file: string,
  trees: readonly SyntaxTree[],
  architecture: Architecture | undefined,
  reporter: DiagnosticReporter,
): KernelChoice | undefined {
  const statements = statementsOf(trees, 'kernel');
  const chosen = statements.at(0)?.name;
  const kernel = findKernel(chosen?.text ?? DEFAULT_KERNEL);
  const options = new Set<string>();

  for (const { name, options: words } of statements) {
    const named = findKernel(name.text);
    if (!named) {
      const names = KERNELS.map((each) => each.name);
      reporter.unknown(
        name.span,
        name.text,
        `There is no kernel \`${name.text}\`. There are ${listOf(names)}`,
        () => names,
      );
    } else if (named === kernel) {
      const known = Object.keys(kernel.options);
      const choice = known.length > 0 ? `It has ${listOf(known)}` : 'It has none';
      for (const { text, span } of words) {
        if (known.includes(text.toLowerCase())) options.add(text.toLowerCase());
        else
          reporter.unknown(span, text, `The ${kernel.name} kernel has no option \`${text}\`. ${choice}`, () => known);
      }
    } else if (kernel && chosen) {
      reporter.conflict(
        name.span,
        `This says ${named.name}, but ${chosen.span.file} needs the ${kernel.name} kernel`,
        chosen.span,
      );
    }
  }
  const isBroken = statementsOf(trees, 'broken').some(({ keyword }) => keyword === 'kernel');
  if (!kernel || isBroken) return undefined;
  const exists = !architecture || reporter.attempt(chosen?.span ?? startOf(file), () => kernelOn(kernel, architecture));
  return exists ? { kernel, options: [...options] } : undefined;
}
