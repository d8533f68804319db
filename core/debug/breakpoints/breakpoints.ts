import type { Module } from '../../image/image';
import type { Process } from '../../kernels/kernel-host';
import type { Machine } from '../../machine/machine';
import type { Address } from '../../support/architecture';
import { InputError } from '../../support/diagnostic';
import { codeMapOf } from '../code-map';
import { type Filter, FILTERS, isFilter } from '../stop';
import { problemAnywhere } from './condition-check';
import { type Condition, parseCondition, parseFilterCondition, parseMessage, type LogMessage } from './conditions';
import { type HitCondition, parseHitCondition } from './hit-condition';
import { addressesOf, type SourceMatcher, type Target } from './targets';

export interface BreakpointRequest {
  readonly target: Target;
  readonly condition?: string;
  readonly hitCondition?: string;
  /** Makes it a logpoint, which prints this, with each `{expression}` filled in, and does not stop. */
  readonly logMessage?: string;
}

export interface Breakpoint {
  readonly id: number;
  readonly request: BreakpointRequest;
  readonly condition?: Condition;
  readonly hitCondition?: HitCondition;
  readonly message?: LogMessage;
  /** What is wrong with its condition, hit count or message. It is then never hit. */
  readonly problem?: string;
}

export interface Sites {
  readonly addresses: ReadonlySet<Address>;
  readonly at: ReadonlyMap<Address, readonly Breakpoint[]>;
}

/** The user's breakpoints and filters. They outlive a restart. */
export class Breakpoints {
  /** Changes with any breakpoint. */
  revision = 0;
  private readonly groups = new Map<string, readonly Breakpoint[]>();
  private filters = new Map<Filter, (Condition | undefined)[]>();
  private sites = new WeakMap<readonly Module[], Sites>();
  private lastId = 0;

  constructor(readonly isSameSource: SourceMatcher = (named, asked) => named === asked) {
    for (const [name, isDefault] of Object.entries(FILTERS)) {
      if (isDefault && isFilter(name)) this.filters.set(name, [undefined]);
    }
  }

  get all(): Breakpoint[] {
    return [...this.groups.values()].flat();
  }

  get active(): Breakpoint[] {
    return this.all.filter(({ problem }) => problem === undefined);
  }

  /** Replaces a group, such as one file's breakpoints. One that has not changed keeps its id. */
  replace(group: string, requests: readonly BreakpointRequest[]): readonly Breakpoint[] {
    const ids = new Map(this.groups.get(group)?.map(({ id, request }) => [keyOf(request), id]));
    const breakpoints = requests.map((request) => {
      const key = keyOf(request);
      const id = ids.get(key) ?? ++this.lastId;
      ids.delete(key);
      return compile(id, request);
    });
    this.groups.set(group, breakpoints);
    this.sites = new WeakMap();
    this.revision++;
    return breakpoints;
  }

  /** Gives, for each, what is wrong with it. One whose condition cannot be parsed stays off. */
  replaceFilters(requests: readonly { name: string; condition?: string }[], machine?: Machine): (string | undefined)[] {
    this.filters = new Map();
    return requests.map(({ name, condition }) => {
      if (!isFilter(name)) return `There is no filter named ${name}.`;
      try {
        const parsed = condition?.trim() ? parseFilterCondition(condition) : undefined;
        this.filters.set(name, [...(this.filters.get(name) ?? []), parsed]);
        return parsed && machine && problemAnywhere(parsed, machine);
      } catch (error) {
        return messageOf(error);
      }
    });
  }

  /** The conditions, any of which makes the event stop the run. None if its filter is off. */
  conditionsOf(event: string): readonly (Condition | undefined)[] {
    return (isFilter(event) && this.filters.get(event)) || [];
  }

  sitesIn(machine: Machine, process: Process): Sites {
    let sites = this.sites.get(process.modules);
    if (!sites) {
      const at = new Map<Address, Breakpoint[]>();
      for (const breakpoint of this.active) {
        for (const address of new Set(
          addressesOf(breakpoint.request.target, codeMapOf(machine, process), this.isSameSource),
        )) {
          at.set(address, [...(at.get(address) ?? []), breakpoint]);
        }
      }
      this.sites.set(process.modules, (sites = { at, addresses: new Set(at.keys()) }));
    }
    return sites;
  }
}

function keyOf({ target, ...rest }: BreakpointRequest): string {
  return JSON.stringify([target.kind === 'data' ? [target.id, target.access] : target, rest]);
}

function compile(id: number, request: BreakpointRequest): Breakpoint {
  const { condition, hitCondition, logMessage } = request;
  try {
    return {
      id,
      request,
      condition: condition?.trim() ? parseCondition(condition) : undefined,
      hitCondition: hitCondition?.trim() ? parseHitCondition(hitCondition) : undefined,
      message: logMessage ? parseMessage(logMessage) : undefined,
    };
  } catch (error) {
    return { id, request, problem: messageOf(error) };
  }
}

function messageOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  throw error;
}
