import { Signal } from '../../common/posix-signals';
import { SIGINFO_SIZE, type SignalInfo, encodeInfo, layoutOf } from './signal-info';
import { Struct } from './struct';

/** `BUS_MCEERR_AR`. From here on, the codes of `SIGBUS` say how much memory is damaged. */
const FIRST_MEMORY_ERROR = 4;

/** A `signalfd_siginfo` has a field of its own for each member of the union. */
export function signalfdRecord(info: SignalInfo): Struct {
  const source = encodeInfo(info);
  const record = new Struct(SIGINFO_SIZE).setBytes(0, source.bytes.subarray(0, 12));
  const withSender = (): Struct => record.setInt(12, source.int(16)).setInt(16, source.int(20));
  const withValue = (): Struct => record.setInt(44, source.int(24)).setLong(48, source.long(24));
  switch (layoutOf(info)) {
    case 'sender':
      return withSender();
    case 'queued':
      withSender();
      return withValue();
    case 'timer':
      return withValue().setInt(24, source.int(16)).setInt(32, source.int(20));
    case 'child':
      return withSender().setInt(40, source.int(24)).setLong(56, source.long(32)).setLong(64, source.long(40));
    case 'poll':
      return record.setInt(28, source.int(16)).setInt(20, source.int(24));
    case 'call':
      return record.setLong(88, source.long(16)).setInt(84, source.int(24)).setInt(96, source.int(28));
    case 'fault':
      if (info.signal === Signal.SIGBUS && info.code >= FIRST_MEMORY_ERROR) record.setShort(80, source.int(24));
      return record.setLong(72, source.long(16));
  }
}
