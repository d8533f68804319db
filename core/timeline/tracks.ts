import { BLANK, type Phase, type Tone, type Track } from './timeline';

/** Writes tracks, and keeps the table of phases that they share. */
export class TrackWriter {
  readonly phases: Phase[] = [];
  /** In all tracks. */
  changes = 0;
  private readonly indexes = new Map<string, number>();

  phase(tone: Tone, label = ''): number {
    const key = `${tone} ${label}`;
    let index = this.indexes.get(key);
    if (index === undefined) this.indexes.set(key, (index = this.phases.push({ tone, label }) - 1));
    return index;
  }

  /** Puts the track in a phase from this step on, in place of whatever it had there. */
  set({ steps, phases }: Track, step: number, phase: number): void {
    for (; steps.length > 0 && steps[steps.length - 1] >= step; this.changes--) {
      steps.pop();
      phases.pop();
    }
    if ((phases.at(-1) ?? BLANK) === phase) return;
    steps.push(step);
    phases.push(phase);
    this.changes++;
  }
}

export function emptyTrack(name: string): Track {
  return { name, steps: [], phases: [] };
}
