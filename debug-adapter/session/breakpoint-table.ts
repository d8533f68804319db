import type { DebugProtocol } from '@vscode/debugprotocol';
import { type Breakpoint, type BreakpointRequest, Breakpoints } from '../../core/debug/breakpoints/breakpoints';
import { problemAt } from '../../core/debug/breakpoints/condition-check';
import { locate } from '../../core/debug/breakpoints/targets';
import type { Machine } from '../../core/machine/machine';
import { hex } from '../../core/support/architecture';
import type { Client } from '../client/client';

/** The breakpoints, with what the client has been told of each. */
export class BreakpointTable {
  readonly breakpoints: Breakpoints;
  private readonly told = new Map<number, string>();
  private reviewed: readonly unknown[] = [];
  private isIgnored = false;

  constructor(private readonly client: Client) {
    this.breakpoints = new Breakpoints(client.paths.isSameSource);
  }

  replace(
    group: string,
    requests: readonly BreakpointRequest[],
    machine: Machine | undefined,
  ): DebugProtocol.Breakpoint[] {
    return this.breakpoints.replace(group, requests).map((breakpoint) => {
      const status = this.statusOf(breakpoint, machine);
      this.told.set(breakpoint.id, JSON.stringify(status));
      return status;
    });
  }

  /** Takes up a new run. With `noDebug`, that stops at no breakpoint. */
  adopt(machine: Machine, noDebug: boolean): void {
    this.isIgnored = noDebug;
    this.reviewed = [];
    this.review(machine);
  }

  /** Tells the client of those that newly loaded code has changed, and of those on locals whose frames have come or gone. */
  review(machine: Machine): void {
    const code = [...new Set(machine.threads.map(({ process }) => process.modules))];
    const isNewCode = code.some((modules) => !this.reviewed.includes(modules));
    this.reviewed = code;
    for (const breakpoint of this.breakpoints.all) {
      const { target } = breakpoint.request;
      if (!isNewCode && !(target.kind === 'data' && target.lifetime)) continue;
      const status = this.statusOf(breakpoint, machine);
      if (this.told.get(breakpoint.id) === JSON.stringify(status)) continue;
      this.told.set(breakpoint.id, JSON.stringify(status));
      this.client.event('breakpoint', { reason: 'changed', breakpoint: status });
    }
  }

  private statusOf(
    { id, request: { target }, condition, problem }: Breakpoint,
    machine: Machine | undefined,
  ): DebugProtocol.Breakpoint {
    if (problem) return { id, verified: false, reason: 'failed', message: problem };
    if (this.isIgnored) return { id, verified: false, reason: 'failed', message: 'This run is without debugging.' };
    if (!machine) return { id, verified: false, reason: 'pending', message: 'No scenario has been launched yet.' };
    const { line, problem: message } = locate(target, machine, this.breakpoints.isSameSource);
    if (message)
      return { id, verified: false, reason: machine.scenario.code.kind === 'program' ? 'pending' : 'failed', message };
    const mistake = condition && problemAt(condition, target, machine, this.breakpoints.isSameSource);
    if (mistake)
      return { id, verified: false, reason: 'failed', message: mistake, line: line && this.client.toLine(line) };
    if (target.kind === 'instruction') return { id, verified: true, instructionReference: hex(target.address) };
    return { id, verified: true, line: line && this.client.toLine(line) };
  }
}
