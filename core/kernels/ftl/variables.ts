import { type SignalSet, formatSet } from '../common/signal-set';
import type { KernelVariable } from '../kernel';
import { SIGNAL_NAMES } from './abi';
import { pointerText } from './handlers';
import { presentIn } from './pending';
import { type FtlState, type ThreadBlock, presentInMailbox } from './state';

interface Variable extends KernelVariable {
  read(block: ThreadBlock, state: FtlState): bigint;
}

export const setText = (set: SignalSet): string => formatSet(set, SIGNAL_NAMES.name);

export const VARIABLES: ReadonlyMap<string, Variable> = new Map<string, Variable>([
  ['mask', { meaning: 'The signals that the thread blocks', format: setText, read: ({ mask }) => mask }],
  [
    'mailbox',
    {
      meaning: 'The signals sent to the thread that it has not fetched',
      format: setText,
      read: ({ mailbox }) => presentInMailbox(mailbox),
    },
  ],
  [
    'thread_set',
    {
      meaning: 'The signals that the thread has fetched and not taken',
      format: setText,
      read: ({ pending }) => presentIn(pending),
    },
  ],
  [
    'process_set',
    {
      meaning: 'The signals sent to the process that no thread has taken',
      format: setText,
      read: (_block, { pending }) => presentIn(pending),
    },
  ],
  [
    'queued',
    {
      meaning: "The length of the thread's real-time queue",
      read: ({ pending }) => BigInt(pending.realTime.length),
    },
  ],
  [
    'context',
    {
      meaning: "The kernel's pointer to the thread's newest context",
      format: pointerText,
      read: ({ context }) => context,
    },
  ],
]);
