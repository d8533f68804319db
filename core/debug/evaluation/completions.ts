import { sourceName } from '../../image/source-names';
import { TypedExpression } from '../../inspect/expressions/typed-expression';
import { hasVariables, locals } from '../../inspect/variables';
import { eventNames } from '../views/signals';
import { orElse } from './evaluate';
import type { Viewpoint } from './viewpoint';

export interface Completion {
  readonly label: string;
  readonly kind:
    'register' | 'watch' | 'variable' | 'member' | 'signal' | 'event' | 'thread' | 'builtin' | 'symbol' | 'constant';
}

const MOST_COMPLETIONS = 500;
const BUILT_INS = ['count', 'pending', 'blocked', 'writable', 'u8', 'u16', 'u32', 'u64', 'i8', 'i16', 'i32', 'i64'];

/** What could finish the word at the end of `text`. `length` is how much of the text they replace. */
export function complete(view: Viewpoint, text: string): { length: number; completions: Completion[] } {
  const recent = text.slice(-256);
  const word = /[$%]?\w*$/.exec(recent)?.[0] ?? '';
  const prefix = word.toLowerCase();
  const found = new Map<string, Completion>();
  for (const completion of candidates(view, recent.slice(0, recent.length - word.length), word)) {
    if (found.size === MOST_COMPLETIONS) break;
    const { label } = completion;
    if (label.toLowerCase().startsWith(prefix) && !found.has(label)) found.set(label, completion);
  }
  return { length: word.length, completions: [...found.values()] };
}

function* candidates(view: Viewpoint, before: string, word: string): Generator<Completion> {
  const { scenario, instructionSet, threads } = view.machine;
  const each = (kind: Completion['kind'], names: readonly { name: string }[], sigil = ''): Completion[] =>
    names.map(({ name }) => ({ label: sigil + name, kind }));
  const events = eventNames(scenario).map((name) => ({ name }));

  const owner = /([a-z_][\w.[\]>-]*)(\.|->)$/i.exec(before)?.[1];
  if (owner) {
    const members = orElse(
      () => new TypedExpression(before.endsWith('>') ? `*${owner}` : owner).variable(view).children?.(0, 1000),
      () => [],
    );
    return yield* each('member', members ?? []);
  }
  if (/^[$%]/.test(word)) return yield* each('register', instructionSet.registers, word[0]);
  if (/\bcount\(\s*$|^\s*goto\s+$/.test(before)) return yield* each('event', events);
  if (/\sto\s+$/.test(before)) return yield* each('thread', [...threads, { name: 'process' }]);
  if (/^\s*signal\s+$/.test(before)) return yield* each('signal', scenario.signalNames.all);

  if (hasVariables(view.frame)) yield* each('variable', locals(view.frame));
  yield* each('watch', scenario.watches);
  for (const label of scenario.kernel.variables?.keys() ?? []) yield { label, kind: 'watch' };
  yield* BUILT_INS.map((label): Completion => ({ label, kind: 'builtin' }));
  yield* each(
    'register',
    instructionSet.registers.filter(({ group }) => group === 'general'),
    '$',
  );
  yield* each('signal', scenario.signalNames.all);
  yield* each('thread', threads);
  for (const { image } of view.thread.process.modules)
    for (const { name } of image.symbols.all) yield { label: sourceName(name), kind: 'symbol' };
  for (const label of scenario.constants.keys()) yield { label, kind: 'constant' };
}
