import type { Kernel, Timer } from '../../kernels/kernel';
import { Hasher } from '../../support/hasher';
import { clonePlain, hashPlain } from '../../support/plain-data';

export interface KernelSnapshot {
  readonly state: unknown;
  digest?: number[];
}

/** Copies and hashes a kernel's state only when the kernel has run since the last time. Most steps never enter it. */
export class KernelCell {
  private unchangedSince: KernelSnapshot | undefined;
  private digest: number[] | undefined;
  private armed: readonly Timer[] | undefined;

  constructor(readonly kernel: Kernel) {}

  /** The kernel, for a call that may change it. */
  enter(): Kernel {
    this.unchangedSince = this.digest = this.armed = undefined;
    return this.kernel;
  }

  timers(): readonly Timer[] {
    return (this.armed ??= this.kernel.timers?.() ?? []);
  }

  snapshot(): KernelSnapshot {
    return (this.unchangedSince ??= { state: clonePlain(this.kernel.state), digest: this.digest });
  }

  restore(snapshot: KernelSnapshot): void {
    if (this.unchangedSince === snapshot) return;
    this.kernel.state = clonePlain(snapshot.state);
    this.unchangedSince = snapshot;
    this.digest = snapshot.digest;
    this.armed = undefined;
  }

  hash(hasher: Hasher): void {
    if (!this.digest) {
      const own = new Hasher();
      hashPlain(own, this.kernel.state);
      this.digest = own.digest();
      if (this.unchangedSince) this.unchangedSince.digest = this.digest;
    }
    hasher.words(this.digest);
  }
}
