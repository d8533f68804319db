import { kernelOn } from '../architectures/parts';
import type { Assembly, Definition } from '../assembler/assembly';
import { Tag } from '../image/dwarf/constants';
import { descendants } from '../image/dwarf/debug-info';
import { pathOf } from '../image/dwarf/functions';
import { isElfImage } from '../image/elf';
import type { Image, ImageSymbol } from '../image/image';
import { sourceName } from '../image/source-names';
import { isInRuntime, symbolsNamed } from '../image/symbol-lookup';
import type { KernelModel, Program, SignalNames } from '../kernels/kernel';
import type { Architecture } from '../support/architecture';
import { type Candidate, functionsNamed } from './copies/naming';
import { BUILT_IN_EVENTS } from './scenario';
import { declarationsOf, statementsOf, type SyntaxTree, type Token } from './syntax/tree';

const CREATED_THREAD = /^thread(?:[2-9]|[1-9]\d+)$/;
const SYSTEM_CALL = /^(?:ZX_)?SYS_(.+)/;

export type Meaning =
  | { readonly kind: 'watch' }
  | { readonly kind: 'kernel-variable'; readonly description: string }
  | { readonly kind: 'constant' | 'signal'; readonly value: bigint }
  | { readonly kind: 'symbol'; readonly symbol: ImageSymbol };

export interface Environment {
  readonly trees: readonly SyntaxTree[];
  readonly architecture?: Architecture;
  readonly kernel: KernelModel;
  readonly assembly?: Assembly;
  readonly program?: Program;
}

/** All that a scenario's statements can name. */
export class ScenarioNames {
  /** In the order in which symbols are looked up. */
  readonly images: readonly Image[];
  readonly signals: SignalNames;
  readonly constants: ReadonlyMap<string, bigint>;
  readonly watches: ReadonlySet<string>;
  readonly events: ReadonlySet<string>;
  /** Those that exist from the start. */
  readonly threads: ReadonlySet<string>;
  private macrosByName?: ReadonlyMap<string, Definition>;

  constructor(readonly environment: Environment) {
    const { trees, kernel, assembly, program } = environment;
    this.images = program ? [program.image, ...program.libraries] : assembly ? [assembly.image] : [];
    this.signals = kernel.signalNames(program);
    this.constants = this.gatherConstants();
    const declared = (role: Token['role']): string[] => declarationsOf(trees, role).map(({ text }) => text);
    const threads = statementsOf(trees, 'program').length > 0 ? [] : declared('thread');
    this.watches = new Set(declared('watch'));
    this.events = new Set([...BUILT_IN_EVENTS, ...(kernel.events ?? []), ...declared('event')]);
    this.threads = new Set(threads.length > 0 ? threads : ['main']);
  }

  /** What a bare name means in an expression. Inside a watch, that watch's own name is not the watch. */
  meaningOf(name: string, insideWatch?: string): Meaning | undefined {
    if (name !== insideWatch && this.watches.has(name)) return { kind: 'watch' };
    const constant = this.constants.get(name);
    const symbol = constant === undefined ? this.findSymbol(name)?.symbol : undefined;
    if (symbol) return { kind: 'symbol', symbol };
    const variable = constant === undefined ? this.environment.kernel.variables?.get(name) : undefined;
    if (variable) return { kind: 'kernel-variable', description: variable.meaning };
    // Signals come last, since they take any letter case: a label `resume` must not turn into the signal RESUME.
    const signal = this.signals.parse(name);
    const value = constant ?? (signal === undefined ? undefined : BigInt(signal));
    return value === undefined ? undefined : { kind: Number(value) === signal ? 'signal' : 'constant', value };
  }

  findSymbol(name: string): { symbol: ImageSymbol; image: Image } | undefined {
    return this.findSymbols(name).at(0);
  }

  /** Several if the name is ambiguous. */
  findSymbols(name: string): { symbol: ImageSymbol; image: Image }[] {
    const owners = this.images.map((image) => ({ image }));
    return symbolsNamed(owners, name).map(({ owner, symbol }) => ({ symbol, image: owner.image }));
  }

  /** What a name means in a location, where a function need have no symbol. */
  findFunction(name: string): Candidate | undefined {
    return functionsNamed(this.images, name).at(0)?.at(0);
  }

  /** Macros take any letter case. */
  findMacro(name: string): Definition | undefined {
    return this.macros.get(name.toLowerCase());
  }

  macroNames(): string[] {
    return [...this.macros.values()].map(({ name }) => name);
  }

  symbols(): ImageSymbol[] {
    return this.images.flatMap((image) => image.symbols.all);
  }

  /** What to suggest for a misspelt symbol: each one's path, and the end of it. */
  symbolSpellings(kind?: ImageSymbol['kind']): string[] {
    return this.symbols().flatMap((symbol) => {
      if (kind && symbol.kind !== kind) return [];
      const path = sourceName(symbol.name);
      return path.includes('::') && !isInRuntime(path) ? [path, path.replace(/.*::/, '')] : path;
    });
  }

  /** The functions that are inlined in the unit of the program's `main`. Reading every unit would take too long. */
  inlinedFunctions(): string[] {
    const image = this.environment.program?.image;
    const main = image?.symbols.find('main');
    const unit = image && main && isElfImage(image) ? image.debug.unitAt(main.address) : undefined;
    const calls = unit ? descendants(unit.root(), [Tag.InlinedSubroutine]) : [];
    return [...new Set(calls.map(pathOf))].filter((path) => path !== '' && !isInRuntime(path));
  }

  /** The kernel's system calls on this architecture, without the prefix of their constants. */
  systemCalls(): string[] {
    const { architecture, kernel } = this.environment;
    const constants = architecture ? [...kernelOn(kernel, architecture).constants.keys()] : [];
    return constants.flatMap((name) => SYSTEM_CALL.exec(name)?.[1] ?? []);
  }

  isThread(name: string): boolean {
    return this.threads.has(name) || CREATED_THREAD.test(name);
  }

  /** A name, `SIGRTMIN+N` or a number, if the kernel has such a signal. */
  signalNumber(text: string): number | undefined {
    const number = /^\d/.test(text) ? Number(text) : this.signals.parse(text.replace(/\s/g, ''));
    return this.signals.all.some((signal) => signal.number === number) ? number : undefined;
  }

  private get macros(): ReadonlyMap<string, Definition> {
    if (!this.macrosByName) {
      const macros = this.environment.assembly?.definitions.filter(({ kind }) => kind === 'macro') ?? [];
      this.macrosByName = new Map(macros.map((macro) => [macro.name.toLowerCase(), macro]));
    }
    return this.macrosByName;
  }

  private gatherConstants(): Map<string, bigint> {
    const { architecture, kernel, assembly } = this.environment;
    const constants = new Map<string, bigint>();
    for (const [name, value] of architecture ? kernelOn(kernel, architecture).constants : []) {
      // The code may define a predefined name for itself, and a C library may move the real-time signals.
      if (!this.images.some((image) => image.symbols.find(name)))
        constants.set(name, BigInt(this.signals.parse(name) ?? value));
    }
    for (const [name, value] of assembly?.constants ?? []) constants.set(name, value);
    return constants;
  }
}
