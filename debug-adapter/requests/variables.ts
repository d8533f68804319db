import type { DebugProtocol } from '@vscode/debugprotocol';
import { describe } from '../../core/debug/evaluation/describe';
import { orElse } from '../../core/debug/evaluation/evaluate';
import type { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import { inlineValues } from '../../core/debug/views/inline-values';
import type { Row } from '../../core/debug/views/row';
import { scopesOf } from '../../core/debug/views/scopes';
import { readText } from '../../core/support/text';
import type { Arguments } from '../client/arguments';
import { childNamed, childrenOf, present } from '../presentation/rows';
import type { CustomRequests } from '../protocol';
import type { Handler, Session } from '../session/session';

/** `find` is asked again afterward, for the value as it now reads. */
function set(session: Session, args: Arguments, view: Viewpoint, find: () => Row): object {
  const row = find();
  session.stopped.set(view, row, args.text('value'));
  session.noteEdit();
  return present(
    session,
    view,
    orElse(find, () => row),
    args,
  );
}

export const variableRequests: Record<string, Handler> = {
  scopes(session, args): DebugProtocol.ScopesResponse['body'] {
    const view = session.viewOf(args);
    const all = scopesOf(view);
    // An editor opens the first scope that is not expensive. With no watches, the one worth opening is Locals.
    const opened = view.machine.scenario.watches.length === 0 ? all.findIndex(({ name }) => name === 'Locals') : 0;
    const scopes = all.map(({ name, rows }, index) => ({
      name,
      variablesReference: session.containers.add({ view, children: rows }),
      presentationHint: name === 'Registers' || name === 'Locals' ? name.toLowerCase() : undefined,
      expensive: index < opened || name === 'Globals',
    }));
    return { scopes };
  },

  variables(session, args): DebugProtocol.VariablesResponse['body'] {
    const container = session.containerOf(args);
    const filter = args.optionalText('filter');
    if (filter && (filter === 'indexed') !== (container.indexed !== undefined)) return { variables: [] };
    const rows = childrenOf(container, args.optionalInteger('start') ?? 0, args.optionalInteger('count') || Infinity);
    const variables = rows.map((row): DebugProtocol.Variable => ({
      name: row.name,
      evaluateName: row.path,
      presentationHint: row.set || row.isAssignable ? undefined : { attributes: ['readOnly'] },
      ...present(session, container.view, row, args),
    }));
    return { variables };
  },

  setVariable(session, args) {
    const container = session.containerOf(args);
    return set(session, args, container.view, () => childNamed(container, args.text('name')));
  },

  setExpression(session, args) {
    const view = session.viewOf(args);
    return set(session, args, view, () => describe(view, args.text('expression')));
  },

  'sigstep/inlineValues'(session, args): CustomRequests['sigstep/inlineValues']['body'] {
    const { client, files } = session;
    const view = session.viewOf(args);
    const [first, last] = ['startLine', 'endLine'].map((name) => Math.max(1, client.fromLine(args.integer(name))));
    const file = client.paths.locate(view.frame.source?.file ?? '');
    const lines = inlineValues(view, first, last, () =>
      orElse(
        () => readText(files, file).split('\n'),
        () => [],
      ),
    );
    const values = [...lines]
      .sort(([a], [b]) => a - b)
      .map(([line, rows]) => ({
        line: client.toLine(line),
        text: rows.map(({ name, value }) => `${name} = ${value}`).join(', '),
      }));
    return { values };
  },
};
