import type { DebugProtocol } from '@vscode/debugprotocol';
import { plural } from '../../core/check/report/wording';
import type { BreakpointRequest } from '../../core/debug/breakpoints/breakpoints';
import type { Target } from '../../core/debug/breakpoints/targets';
import { describe } from '../../core/debug/evaluation/describe';
import { evaluateTyped, orElse } from '../../core/debug/evaluation/evaluate';
import type { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import type { Row } from '../../core/debug/views/row';
import type { DataAccess } from '../../core/debug/watchpoints/access-watcher';
import { ADDRESS_LIMIT } from '../../core/memory/address-space';
import { hex, toAddress } from '../../core/support/architecture';
import type { Arguments } from '../client/arguments';
import { RequestError, refusals } from '../client/errors';
import { parseReference } from '../presentation/memory-references';
import { childNamed } from '../presentation/rows';
import type { Handler, Session } from '../session/session';

const ACCESS_TYPES: DataAccess[] = ['write', 'read', 'readWrite'];

/** A breakpoint that can lie nowhere is refused alone, and the others are set. */
function replace(session: Session, group: string, items: Arguments[], targetOf: (item: Arguments) => Target): object {
  const requests = items.map((item): BreakpointRequest | RequestError => {
    try {
      return {
        target: targetOf(item),
        condition: item.optionalText('condition'),
        hitCondition: item.optionalText('hitCondition'),
        logMessage: item.optionalText('logMessage'),
      };
    } catch (error) {
      if (error instanceof RequestError) return error;
      throw error;
    }
  });
  const sound = requests.flatMap((request) => (request instanceof RequestError ? [] : request));
  const statuses = session.table.replace(group, sound, session.machine).values();
  return {
    breakpoints: requests.map((request) =>
      request instanceof RequestError ? failed(request.message) : statuses.next().value,
    ),
  };
}

function failed(message: string): DebugProtocol.Breakpoint {
  return { verified: false, reason: 'failed', message };
}

/** The row that a `dataBreakpointInfo` request is about, or why there is none. */
function dataOf(session: Session, args: Arguments): { view: Viewpoint; row: Row | string } {
  const name = args.text('name');
  if (args.optionalInteger('variablesReference')) {
    const container = session.containerOf(args);
    return { view: container.view, row: childNamed(container, name) };
  }
  const view = session.viewOf(args);
  const read = (): Row => {
    if (!args.flag('asAddress')) return describe(view, name);
    // In an expression, a leading zero would mean octal.
    const address = toAddress(evaluateTyped(name.replace(/^0+(?=\d+$)/, ''), view));
    return { name: hex(address), value: '', address, size: 1 };
  };
  return { view, row: orElse<Row | string>(read, (reason) => reason) };
}

export const breakpointRequests: Record<string, Handler> = {
  setBreakpoints(session, args) {
    const { client } = session;
    const file = client.paths.fromClient(args.object('source').text('path'));
    const [list, field] = args.has('breakpoints') ? ['breakpoints', 'line'] : ['lines', 'item'];
    return replace(session, `file ${client.paths.identityOf(file)}`, args.list(list), (item) => ({
      kind: 'line',
      file,
      line: client.fromLine(item.integer(field)),
    }));
  },

  setFunctionBreakpoints: (session, args) =>
    replace(session, 'functions', args.list('breakpoints'), (item) => ({ kind: 'function', name: item.text('name') })),

  setInstructionBreakpoints: (session, args) =>
    replace(session, 'instructions', args.list('breakpoints'), (item) => ({
      kind: 'instruction',
      address: parseReference(item, 'instructionReference').address,
    })),

  dataBreakpointInfo(session, args): DebugProtocol.DataBreakpointInfoResponse['body'] {
    const { view, row } = dataOf(session, args);
    if (typeof row === 'string') return { dataId: null, description: row };
    const offer = session.dataTargets.offer(
      session.stopped,
      view,
      row,
      args.optionalInteger('bytes', 1, ADDRESS_LIMIT),
    );
    if (!offer) return { dataId: null, description: `${row.name} is not kept in memory.` };
    const { id, name, address, size, value } = offer;
    const extent = value?.bits === undefined ? plural(size, 'byte') : plural(value.bits, 'bit');
    return {
      dataId: id,
      description: `${name} (${extent} at ${hex(address)})`,
      accessTypes: ACCESS_TYPES,
      canPersist: false,
    };
  },

  setDataBreakpoints: (session, args) =>
    replace(session, 'data', args.list('breakpoints'), (item) => {
      const offer = session.dataTargets.get(item.text('dataId'));
      if (!offer) throw refusals.badArgument('dataId', 'one that dataBreakpointInfo gave');
      const access = ACCESS_TYPES.find((type) => type === (item.optionalText('accessType') ?? 'write'));
      if (!access) throw refusals.badArgument('accessType', 'read, write or readWrite');
      return { ...offer, access };
    }),

  setExceptionBreakpoints(session, args): DebugProtocol.SetExceptionBreakpointsResponse['body'] {
    const problems = session.table.breakpoints.replaceFilters(
      [
        ...args.list('filters').map((item) => ({ name: item.text('item') })),
        ...args
          .list('filterOptions')
          .map((item) => ({ name: item.text('filterId'), condition: item.optionalText('condition') })),
      ],
      session.machine,
    );
    return { breakpoints: problems.map((message) => (message ? failed(message) : { verified: true })) };
  },
};
