import type { Machine } from '../../machine/machine';
import { lineagesOf } from '../../machine/waits';

/** How far the program was from doing anything by itself when a signal landed. */
export const Repose = { busy: 0, asleep: 1, atRest: 2 } as const;
export type Repose = (typeof Repose)[keyof typeof Repose];

/** What one of a search's runs has shown, in the words of `core/machine/waits.ts`. */
export type EndingFact =
  /** A process ended, or was left waiting after the first had ended. */
  | { readonly kind: 'ended' | 'left'; readonly name: string }
  /** A thread of the first process waits there for ever, or did when a signal landed. */
  | { readonly kind: 'idle' | 'rested'; readonly name: string; readonly repose: Repose }
  | { readonly kind: 'exited'; readonly repose: Repose };

export function reposeOf(machine: Machine): Repose {
  if (!machine.allWait) return Repose.busy;
  return machine.timers().length > 0 ? Repose.asleep : Repose.atRest;
}

/** For a run that has finished with these waits. */
export function factsOf({ processes, threads }: Machine, waits: readonly string[], repose: Repose): EndingFact[] {
  if (!processes[0].ending) return waits.map((name) => ({ kind: 'idle', name, repose }));
  return [
    { kind: 'exited', repose },
    ...waits.map((name): EndingFact => ({ kind: 'left', name })),
    ...Array.from(lineagesOf(threads)).flatMap(([{ ending }, name]): EndingFact[] =>
      ending ? [{ kind: 'ended', name }] : [],
    ),
  ];
}

/**
 * The waits that are deadlocks. A process that is left waiting is one if it ends in another run. Under `allow idle`, the
 * runs whose signals came at rest say whether the program is meant to wait, and where.
 */
export function deadlocksAmong(facts: readonly EndingFact[]): string[] {
  const names = (kind: EndingFact['kind'], repose?: number): string[] =>
    facts.flatMap((fact) =>
      fact.kind === kind && 'name' in fact && (repose === undefined || ('repose' in fact && fact.repose === repose))
        ? [fact.name]
        : [],
    );
  const calmest = Math.max(...facts.map((fact) => (fact.kind === 'idle' || fact.kind === 'exited' ? fact.repose : 0)));
  const endsAtRest = facts.some((fact) => fact.kind === 'exited' && fact.repose === calmest);
  const meant = endsAtRest || calmest === Repose.busy ? [] : [...names('idle', calmest), ...names('rested', calmest)];
  const deadlocks = [
    ...names('left').filter((name) => names('ended').includes(name)),
    ...names('idle').filter((name) => !meant.includes(name)),
  ];
  return [...new Set(deadlocks)].sort();
}
