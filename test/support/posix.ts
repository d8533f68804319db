import type { TestContext } from 'vitest';

export const IS_WINDOWS = process.platform === 'win32';

const LACKING_ON_WINDOWS = {
  devices: 'Windows has no /dev',
  links: 'Windows makes symbolic links only with a privilege',
  paths: 'Windows has no one root for all paths',
  signals: 'Windows ends a process that is sent a signal',
};

/** Skips the test on Windows, and says why. */
export function needs({ skip }: TestContext, feature: keyof typeof LACKING_ON_WINDOWS): void {
  skip(IS_WINDOWS, LACKING_ON_WINDOWS[feature]);
}
