import { basename } from 'pathe';
import type { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import { parameters } from '../../core/inspect/variables';
import type { Arguments } from '../client/arguments';
import { formatValue } from './rows';

/** A frame's line in the call stack, with the details that a `StackFrameFormat` asks for. */
export function frameName(view: Viewpoint, format: Arguments): string {
  const { machine, frame } = view;
  const { kind, label, signal, module, source } = frame;
  const { scenario } = machine;
  const name = frame.name + (format.flag('parameters') ? parameterList(view, format) : '');
  const titles = {
    signal: signal === undefined ? '<signal frame>' : `<signal frame: ${scenario.signalNames.name(signal)}>`,
    kernel: `${name} [kernel]`,
    inline: `${name} [${scenario.code.kind === 'assembly' ? 'macro' : 'inlined'}]`,
    routine: label ? `${name} (${label})` : name,
  };
  const owner = format.flag('module') && module && kind !== 'kernel' ? `${basename(module.image.path)}!` : '';
  return owner + titles[kind] + (format.flag('line') && source ? `, line ${source.line}` : '');
}

function parameterList({ frame }: Viewpoint, format: Arguments): string {
  const [types, values] = [format.flag('parameterTypes'), format.flag('parameterValues')];
  const names = format.flag('parameterNames', !types && !values);
  const items = parameters(frame)?.map((parameter) => {
    const declaration = [types && parameter.type, names && parameter.name].filter(Boolean).join(' ');
    return [declaration, values && formatValue(parameter, format)].filter(Boolean).join(' = ');
  });
  return items ? `(${items.filter(Boolean).join(', ')})` : '';
}
