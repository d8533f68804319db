import type { DataTarget } from '../../core/debug/breakpoints/targets';
import type { Debugger } from '../../core/debug/debugger';
import type { Viewpoint } from '../../core/debug/evaluation/viewpoint';
import type { Row } from '../../core/debug/views/row';
import { bitsOf } from '../../core/inspect/values/datum';
import { ADDRESS_LIMIT } from '../../core/memory/address-space';

type Offer = Omit<DataTarget, 'access'>;

/** What `dataBreakpointInfo` has offered, by `dataId`. */
export class DataTargets {
  private readonly offers = new Map<string, Offer>();

  /** Nothing if the row is not kept in memory. `bytes` asks for that many from its address, whatever its type. */
  offer(target: Debugger, view: Viewpoint, row: Row, bytes?: number): Offer | undefined {
    const { datum } = row;
    const [field] = datum?.bits === undefined ? [] : datum.storage.extents(bitsOf(datum));
    const address = field?.address ?? row.address;
    const size = bytes ?? field?.size ?? row.size;
    if (address === undefined || address >= ADDRESS_LIMIT || !size) return undefined;

    const name = row.path ?? row.name;
    const value = datum && !bytes ? { type: datum.type, bits: datum.bits, shift: field?.shift ?? 0 } : undefined;
    const lifetime = datum && target.lifetimeOf(address, view.frame);
    const id = [view.space.id, address, size, ...(lifetime ? [`step ${target.history.step}`] : []), name].join(':');
    const offer: Offer = { kind: 'data', id, name, space: view.space.id, address, size, value, lifetime };
    this.offers.set(id, offer);
    return offer;
  }

  get(id: string): Offer | undefined {
    return this.offers.get(id);
  }
}
