import type { FtlPort } from './ftl/context';
import type { LinuxPort } from './linux/port';
import type { RedoxPort } from './redox/state';
import type { Tops20Port } from './tops20/processor';
import type { ZirconPort } from './zircon/general-registers';

/** What each kernel needs to know of one architecture. A kernel with no port does not exist there. */
export interface KernelPorts {
  readonly linux?: LinuxPort;
  readonly redox?: RedoxPort;
  readonly zircon?: ZirconPort;
  readonly ftl?: FtlPort;
  readonly tops20?: Tops20Port;
}
