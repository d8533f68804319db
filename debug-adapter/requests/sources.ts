import type { DebugProtocol } from '@vscode/debugprotocol';
import { imagesOf } from '../../core/debug/breakpoints/targets';
import { readText } from '../../core/support/text';
import { refusals } from '../client/errors';
import type { Handler } from '../session/session';

export const sourceRequests: Record<string, Handler> = {
  /** For a client that cannot open the file itself. Sources go by path, so no `sourceReference` names one. */
  source({ client, files, launched }, args): DebugProtocol.SourceResponse['body'] {
    const { machine } = launched.target;
    const asked = client.paths.fromClient(args.object('source').text('path'));
    const known = [machine.scenario.file, ...imagesOf(machine).flatMap(({ lines }) => lines.files())];
    const named = known.find((file) => client.paths.isSameSource(file, asked));
    if (!files.status(named ? client.paths.locate(named) : asked)) throw refusals.noSource();
    if (!named) throw refusals.foreignSource();
    return { content: readText(files, client.paths.locate(named)) };
  },
};
