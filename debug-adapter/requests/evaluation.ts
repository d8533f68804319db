import type { DebugProtocol } from '@vscode/debugprotocol';
import { complete, type Completion } from '../../core/debug/evaluation/completions';
import { describe, describeFully } from '../../core/debug/evaluation/describe';
import { present } from '../presentation/rows';
import type { Handler } from '../session/session';
import { COMMAND_NAMES, runCommand } from './console-commands';

const ITEM_TYPES: Record<Completion['kind'], DebugProtocol.CompletionItemType> = {
  register: 'variable',
  watch: 'property',
  variable: 'variable',
  member: 'field',
  signal: 'enum',
  event: 'enum',
  thread: 'module',
  builtin: 'function',
  symbol: 'reference',
  constant: 'value',
};

type Evaluation = DebugProtocol.EvaluateResponse['body'];

const plain = (result: string): Evaluation => ({ result, variablesReference: 0 });

export const evaluationRequests: Record<string, Handler> = {
  evaluate(session, args, seq): Evaluation | Promise<Evaluation> {
    const text = args.text('expression');
    const context = args.optionalText('context') ?? 'repl';
    const view = session.viewOf(args);
    const reply = context === 'repl' ? runCommand(session, view, text) : undefined;
    if (typeof reply === 'string') return plain(reply);
    if (reply) return session.slowRequests.serveWork(seq, reply).then(plain);

    const row = context === 'hover' ? describeFully(view, text) : describe(view, text);
    const { value, ...rest } = present(session, view, row, args);
    return { result: value, ...rest };
  },

  completions(session, args): DebugProtocol.CompletionsResponse['body'] {
    const { client } = session;
    if (session.isRunning) return { targets: [] };
    const lineNumber = args.has('line') ? client.fromLine(args.integer('line')) : 1;
    const line = args.text('text').split('\n')[lineNumber - 1] ?? '';
    const typed = line.slice(0, Math.max(0, client.fromColumn(args.integer('column')) - 1));
    const { length, completions } = complete(session.viewOf(args), typed);
    const commands = COMMAND_NAMES.filter((name) => name.startsWith(typed.trimStart()));
    // VS Code finds the word by `length` alone. It takes `start` to count from zero, and would hide every item.
    const start = client.isVsCode ? undefined : client.toColumn(typed.length - length + 1);
    const targets = [
      ...commands.map((label) => ({ label, type: 'keyword' as const, start, length })),
      ...completions.map(({ label, kind }) => ({ label, type: ITEM_TYPES[kind], detail: kind, start, length })),
    ];
    return { targets };
  },
};
