import type { DebugProtocol } from '@vscode/debugprotocol';
import { disassemble } from '../../core/debug/disassembly';
import { hexBytes } from '../../core/debug/format';
import { PAGE_SIZE } from '../../core/memory/address-space';
import { hex } from '../../core/support/architecture';
import { refusals } from '../errors';
import { resolveReference } from '../memory-references';
import type { Handler } from '../session';

/** A longer read comes back short, as the protocol allows. */
export const MAX_READ_BYTES = 4 << 20;
export const MAX_LISTED_INSTRUCTIONS = 10_000;

export const memoryRequests: Record<string, Handler> = {
  readMemory(session, args): DebugProtocol.ReadMemoryResponse['body'] {
    const { view, address } = resolveReference(session, args);
    const count = Math.min(args.integer('count'), MAX_READ_BYTES);
    const bytes = address < 0 ? new Uint8Array() : view.space.peek(address, count);
    let next = address + bytes.length;
    while (next < address + count && next < 2 ** 48 && (next < 0 || !view.space.mappingAt(next))) {
      next = (Math.floor(next / PAGE_SIZE) + 1) * PAGE_SIZE;
    }
    const unreadableBytes = (next >= 2 ** 48 ? count : Math.min(next - address, count)) - bytes.length;
    return {
      address: hex(address),
      data: Buffer.from(bytes).toString('base64'),
      unreadableBytes: unreadableBytes || undefined,
    };
  },

  writeMemory(session, args): DebugProtocol.WriteMemoryResponse['body'] {
    const { view, address } = resolveReference(session, args);
    const data = args.text('data');
    if (!/^[A-Za-z0-9+/]*={0,2}$/.test(data)) throw refusals.badArgument('data', 'in base64');
    const bytes = new Uint8Array(Buffer.from(data, 'base64'));
    const room = address < 0 ? 0 : view.space.peek(address, bytes.length).length;
    if (room < bytes.length && !args.flag('allowPartial')) throw refusals.unmapped(hex(address + room));
    if (room > 0) {
      session.stopped.writeMemory(view.thread, address, bytes.subarray(0, room));
      session.noteEdit();
    }
    return { bytesWritten: room };
  },

  async disassemble(session, args): Promise<DebugProtocol.DisassembleResponse['body']> {
    const decode = await session.stopped.machine.instructionSet.loadDisassembler();
    const { client } = session;
    const { view, address } = resolveReference(session, args);
    const skip = args.optionalInteger('instructionOffset', -MAX_LISTED_INSTRUCTIONS, MAX_LISTED_INSTRUCTIONS) ?? 0;
    const listing = disassemble(
      view,
      decode,
      address,
      skip,
      args.integer('instructionCount', 0, MAX_LISTED_INSTRUCTIONS),
    );
    const instructions = listing.map(
      ({ address, bytes, text, symbol, source }, index): DebugProtocol.DisassembledInstruction => ({
        // VS Code takes this one address to mean that there is none.
        address: address < 0 ? '-1' : hex(address),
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
