import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;

export default defineConfig({
  test: {
    env: { NO_COLOR: '1' },
    globalSetup: 'test/support/global-setup.ts',
    // Vitest keeps one core free by default, which on a two-core CI machine doubles the time.
    maxWorkers: availableParallelism(),
    projects: [
      // Needs Node alone.
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['**/*.live.test.ts'],
          testTimeout: MINUTE,
          hookTimeout: MINUTE,
        },
      },
      // Needs the outside references: GNU tools, qemu-user, the real kernel, VS Code.
      {
        extends: true,
        test: { name: 'live', include: ['test/**/*.live.test.ts'], testTimeout: 5 * MINUTE, hookTimeout: 5 * MINUTE },
      },
    ],
  },
});
