import { expect, test, vi } from 'vitest';
import { openProgram } from '../../../core/architectures/parts';
import { PACKAGE_ROOT } from '../../../host/node-files';
import { loadText, memoryFiles } from '../../support/scenario';

// A new architecture starts out like this one, with only some of the kernels.
vi.mock('../../../core/architectures/x86-64', async (original) => {
  const { X86_64 } = await original();
  return { X86_64: { ...X86_64, kernels: { redox: X86_64.kernels.redox } } };
});

const scenario = (kernel) => `arch x86-64\n${kernel}\nasm {\nmain: ret\n}\n`;

test('a kernel that has a port runs', () => {
  expect(loadText(scenario('kernel redox')).kernel.name).toBe('redox');
});

test('a kernel that has none is an error at its name', () => {
  expect(() => loadText(scenario('kernel zircon'))).toThrow(
    /:2:8: .*The zircon kernel does not exist on x86-64. It runs on arm64$/,
  );
});

test('so is the default kernel, for assembly and for a program', () => {
  const message = 'The linux kernel does not exist on x86-64';
  expect(() => loadText(scenario(''))).toThrow(message);
  expect(() => openProgram(memoryFiles(), `${PACKAGE_ROOT}/test/core/inspect/programs/values-x86-64.elf`)).toThrow(
    message,
  );
});
