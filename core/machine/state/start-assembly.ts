import type { Kernel } from '../../kernels/kernel';
import { addressesOf } from '../../scenario/locate';
import type { AssemblyCode } from '../../scenario/scenario';
import { mapImage } from './assembly-memory';
import type { World } from './world';

/** Creates an assembly scenario's process and threads. A program is loaded by its kernel. */
export function startAssembly(world: World, kernel: Kernel, code: AssemblyCode): void {
  const process = world.createProcess();
  mapImage(process.space, code.image);
  world.addModule(process, { image: code.image, bias: 0 });
  code.threads.forEach(({ name, entry }, index) => {
    const [address] = addressesOf(process.modules, entry);
    kernel.adopt(world.createThread(process, world.prepareThread(process, index + 1, address), name));
  });
}
