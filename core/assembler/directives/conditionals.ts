import type { Input } from '../source/input';
import { expectFields, stringText, symbolName } from '../source/operands';
import type { Site } from '../source/statement';
import { ArgumentReader } from '../source/substitution';
import { AssemblyError } from '../target';
import type { Workspace } from '../workspace';
import { bare, type Directives } from './directive';

interface Condition {
  readonly site: Site;
  /** How many input frames were open at its `.if`. */
  readonly depth: number;
  active: boolean;
  /** No later branch may be taken. */
  settled: boolean;
  hasElse: boolean;
}

type Test = (site: Site) => boolean;

/** The `.if` family. */
export class Conditionals {
  private readonly open: Condition[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly input: Input,
  ) {}

  get skipping(): boolean {
    return this.open.length > 0 && !this.open[this.open.length - 1].active;
  }

  /** These are carried out in skipped text too. */
  directives(): Directives {
    const sign = (site: Site): number => Number(this.workspace.constant(site, expectFields(site, 'VALUE')[0]));
    const defined: Test = (site) => this.workspace.isDefined(symbolName(expectFields(site, 'NAME')[0]), site);
    const tests: Record<string, Test> = {
      'if ifne': (site) => sign(site) !== 0,
      ifeq: (site) => sign(site) === 0,
      iflt: (site) => sign(site) < 0,
      ifle: (site) => sign(site) <= 0,
      ifgt: (site) => sign(site) > 0,
      ifge: (site) => sign(site) >= 0,
      ifdef: defined,
      'ifndef ifnotdef': (site) => !defined(site),
      ifb: (site) => site.operands === '',
      ifnb: (site) => site.operands !== '',
      ifc: (site) => this.sameText(site),
      ifnc: (site) => !this.sameText(site),
      ifeqs: sameStrings,
      ifnes: (site) => !sameStrings(site),
    };
    return {
      ...Object.fromEntries(Object.entries(tests).map(([names, test]) => [names, (site) => this.begin(site, test)])),
      elseif: (site) => this.branch(site, tests['if ifne']),
      'else elsec': bare((site) => {
        this.branch(site, () => true);
        this.innermost().hasElse = true;
      }),
      'endif endc': bare(() => {
        this.innermost();
        this.open.pop();
      }),
    };
  }

  /** Closes those that were opened deeper than `depth` frames, and gives their `.if` lines. */
  closeBeyond(depth: number): Site[] {
    const first = this.open.findLastIndex((condition) => condition.depth <= depth) + 1;
    return this.open.splice(first).map(({ site }) => site);
  }

  private begin(site: Site, test: Test): void {
    this.open.push({ site, depth: this.input.frames.length, active: false, settled: this.skipping, hasElse: false });
    this.branch(site, test);
  }

  private branch(site: Site, test: Test): void {
    const condition = this.innermost();
    if (condition.hasElse) throw new AssemblyError('This comes after the `.else`');
    condition.active = false;
    if (condition.settled) return;
    // If the test is faulty, every branch is skipped.
    condition.settled = true;
    condition.settled = condition.active = test(site);
  }

  private innermost(): Condition {
    const condition = this.open.at(-1);
    if (!condition) throw new AssemblyError('This has no `.if` before it');
    return condition;
  }

  private sameText(site: Site): boolean {
    const { text } = new ArgumentReader(site, this.workspace.dialect.wordCharacters).rest();
    const comma = text.indexOf(',');
    if (comma < 0) throw new AssemblyError(`An operand is missing: write \`${site.name} TEXT, TEXT\``);
    return text.slice(0, comma) === text.slice(comma + 1);
  }
}

function sameStrings(site: Site): boolean {
  const [first, second] = expectFields(site, '"TEXT", "TEXT"').map(stringText);
  return first === second;
}
