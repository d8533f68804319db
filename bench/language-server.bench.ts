import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startLanguageServer } from '../server';
import { LspClient } from '../test/server/client';

const EDITS = 15;
const WARM_UP_EDITS = 5;

const ROUTINES = {
  arm64: (n: number): string => `routine${n}:
    stp x29, x30, [sp, #-16]!
    fex_enter
    ldr x1, [x19, #${(n % 512) * 8}]
    add x1, x1, #${n % 4096}
    cbz x1, 1f
    str x1, [x20]
1:  fex_exit
    ldp x29, x30, [sp], #16`,
  'x86-64': (n: number): string => `routine${n}:
    push %rbx
    fex_enter
    mov ${n * 8}(%rdi), %rbx
    add $${n}, %rbx
    jz 1f
    mov %rbx, (%rsi)
1:  fex_exit
    pop %rbx`,
};

/** Each ten lines are nine of code that can all be reached, with a region in it, and one assertion. */
function scenarioOf(architecture: keyof typeof ROUTINES, lines: number): string {
  const each = (make: (n: number) => string): string =>
    Array.from({ length: lines / 10 }, (_, n) => make(n)).join('\n');
  const assertions = each((n) => `assert refcount == 0 at routine${n}`);
  return `title ""\narch ${architecture}\nuse fex\nasm {\nmain:\n${each(ROUTINES[architecture])}\n    ret\n}\n${assertions}\n`;
}

/** The median time from sending an edit to having its diagnostics. The text stays valid, so every warning is looked for. */
async function latency(client: LspClient, text: string): Promise<number> {
  client.type('bench.sigstep', text);
  const times: number[] = [];
  for (let edit = 0; edit < WARM_UP_EDITS + EDITS; edit++) {
    const start = { line: 4, character: 'main:'.length };
    const before = performance.now();
    client.change('bench.sigstep', { range: { start, end: start }, text: ' nop;' });
    const diagnostics = await client.diagnostics('bench.sigstep');
    times.push(performance.now() - before);
    if (diagnostics.length > 0) throw new Error(diagnostics[0].message);
  }
  return times.slice(WARM_UP_EDITS).sort((a, b) => a - b)[EDITS >> 1];
}

async function measure(architecture: keyof typeof ROUTINES): Promise<void> {
  const server = spawn(process.execPath, [...process.execArgv, process.argv[1], 'serve']);
  const peakKilobytes = once(server.stderr, 'data');
  const client = new LspClient(
    server.stdout,
    server.stdin,
    once(server, 'exit').then(([status]) => status),
  );
  await client.initialize();
  const small = await latency(client, scenarioOf(architecture, 1000));
  const large = await latency(client, scenarioOf(architecture, 10_000));
  await client.dispose();
  console.log(`${architecture}: diagnostics after an edit, 1,000 lines: ${small.toFixed(1)} ms (target: under 50 ms)`);
  console.log(
    `${architecture}: at 10,000 lines: ${large.toFixed(0)} ms, ${(large / small).toFixed(1)} times that (target: at most 12)`,
  );
  console.log(
    `${architecture}: the server's peak memory: ${(Number(await peakKilobytes) / 1024).toFixed(0)} MB (target: under 200 MB)`,
  );
}

async function main(): Promise<void> {
  if (process.argv[2] === 'serve') {
    await startLanguageServer(process.stdin, process.stdout);
    process.stderr.write(String(process.resourceUsage().maxRSS));
  } else {
    await measure('arm64');
    await measure('x86-64');
  }
}

void main();
