import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import { disassemble, namingAddresses } from '../../core/debug/views/disassembly';
import { hexBytes } from '../../core/debug/views/format';
import { ADDRESS_LIMIT, PAGE_SIZE } from '../../core/memory/address-space';
import { type Address, hex } from '../../core/support/architecture';
import { refusals } from '../client/errors';
import { resolveReference } from '../presentation/memory-references';
import type { Handler } from '../session/session';

const MAX_READ_BYTES = 4 << 20;
const MAX_LISTED_INSTRUCTIONS = 10_000;

/** How many bytes from `start` cannot be read, up to `most`. */
function gapAt({ space }: Viewpoint, start: Address, most: number): number {
  let next = Math.max(start, 0);
  const end = Math.min(start + most, next + MAX_READ_BYTES);
  while (next < end && next < ADDRESS_LIMIT && !space.mappingAt(next))
    next = (Math.floor(next / PAGE_SIZE) + 1) * PAGE_SIZE;
  return next >= ADDRESS_LIMIT ? most : Math.min(next - start, most);
}

export const memoryRequests: Record<string, Handler> = {
  readMemory(session, args): DebugProtocol.ReadMemoryResponse['body'] {
    const { view, address, exact, offset } = resolveReference(session, args);
    const count = args.integer('count');
    const bytes = address < 0 ? new Uint8Array() : view.space.peek(address, Math.min(count, MAX_READ_BYTES + 1));
    // A client would take a short answer for the end of memory.
    if (bytes.length > MAX_READ_BYTES) throw refusals.readTooLong(MAX_READ_BYTES);
    if (bytes.length > 0) {
      const reference = args.text('memoryReference');
      const { start = offset, end = offset } = session.memoryShown.get(reference) ?? {};
      session.memoryShown.set(reference, { start: Math.min(start, offset), end: Math.max(end, offset + bytes.length) });
    }
    return {
      address: exact < 0n ? String(exact) : `0x${exact.toString(16)}`,
      data: Buffer.from(bytes).toString('base64'),
      unreadableBytes: gapAt(view, address + bytes.length, count - bytes.length) || undefined,
    };
  },

  writeMemory(session, args): DebugProtocol.WriteMemoryResponse['body'] {
    const { view, address, offset } = resolveReference(session, args);
    const data = args.text('data');
    if (!/^[A-Za-z0-9+/]*={0,2}$/.test(data)) throw refusals.badArgument('data', 'in base64');
    const bytes = new Uint8Array(Buffer.from(data, 'base64'));
    const room = address < 0 ? 0 : view.space.peek(address, bytes.length).length;
    if (room < bytes.length && !args.flag('allowPartial')) throw refusals.unmapped(hex(address + room));
    if (room > 0) {
      session.stopped.writeMemory(view.thread, address, bytes.subarray(0, room));
      session.noteEdit();
    }
    return { offset, bytesWritten: room };
  },

  async disassemble(session, args): Promise<DebugProtocol.DisassembleResponse['body']> {
    const { client, launched } = session;
    const { view, address, exact } = resolveReference(session, args);
    const skip = args.optionalInteger('instructionOffset', -MAX_LISTED_INSTRUCTIONS, MAX_LISTED_INSTRUCTIONS) ?? 0;
    const count = args.integer('instructionCount', 0, MAX_LISTED_INSTRUCTIONS);
    const withSymbols = args.flag('resolveSymbols');
    // A request to move may come while the disassembler loads.
    const listing = await launched.holdStill(async () => {
      const decode = await view.machine.instructionSet.loadDisassembler();
      return disassemble(view, withSymbols ? namingAddresses(view, decode) : decode, address, skip, count);
    });
    const addressText = (listed: Address): string => {
      const value = exact + BigInt(listed - address);
      // VS Code takes this one address to mean that there is none.
      return value < 0n || value >> 64n ? '-1' : hex(value);
    };
    const instructions = listing.map(
      ({ address: at, bytes, text, symbol, source }, index): DebugProtocol.DisassembledInstruction => ({
        address: addressText(at),
        instructionBytes: hexBytes(bytes),
        instruction: text ?? (bytes.length > 0 ? '(no instruction)' : '(not mapped)'),
        presentationHint: text ? undefined : 'invalid',
        symbol,
        location:
          source && source.file !== listing[index - 1]?.source?.file ? client.paths.sourceOf(source.file) : undefined,
        line: source && client.toLine(source.line),
      }),
    );
    return { instructions };
  },
};
