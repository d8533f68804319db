import { PACKAGE_ROOT } from '../host/node-files';
import { nativePath } from '../host/paths';

/** The path of one of the programs in `dist/`. */
export function bundle(name: 'sigstep' | 'job' | 'timeline'): string {
  return nativePath(`${PACKAGE_ROOT}/dist/${name}.js`);
}

/** Makes desktop VS Code's own executable act as Node, so that users need none of their own. */
export const AS_NODE = { ELECTRON_RUN_AS_NODE: '1' };
