import { PACKET, Status } from '../abi';
import type { Activation, KernelFunctions } from '../activation';
import { MAX_PACKETS_A_PORT } from '../limits';
import type { Port, ZirconState } from '../state';
import { wakeOne } from '../waits';

function portOf({ system, frame }: Activation): Port {
  return system.state.objects[frame.object!] as Port;
}

/** An object lives while a handle or a kernel frame refers to it. */
function freeSlot({ objects, handles, tasks }: ZirconState): number {
  const used = new Set(tasks.flatMap(({ stack }) => stack.map(({ object }) => object)));
  for (const handle of handles) if (handle?.kind === 'port' || handle?.kind === 'vcpu') used.add(handle.target);
  const slot = objects.findIndex((_, index) => !used.has(index));
  return slot < 0 ? objects.length : slot;
}

export const PORT_FUNCTIONS = {
  sys_port_create: {
    enter(self) {
      const { state } = self.system;
      if (self.uint32(0) !== 0) return self.return(Status.INVALID_ARGS);
      const value = self.reserveHandle(1);
      const target = freeSlot(state);
      state.objects[target] = { kind: 'port', packets: [] };
      state.handles[value] = { kind: 'port', target };
      self.return(Status.OK);
    },
  },

  sys_port_queue: {
    enter(self) {
      const object = self.target('port');
      // Whatever the caller says, its packet's type is ZX_PKT_TYPE_USER.
      const bytes = self.space.read(self.pointer(1), PACKET.size).slice().fill(0, PACKET.type, PACKET.status);
      self.call('PortDispatcher::Queue', 'return', { object, packet: Object.freeze({ bytes }) });
    },
  },

  'PortDispatcher::Queue': {
    enter: (self) => self.lock('locked'),
    locked(self) {
      const { packets } = portOf(self);
      if (packets.length >= MAX_PACKETS_A_PORT) return self.return(Status.SHOULD_WAIT);
      packets.push(self.frame.packet!);
      wakeOne(self.system, 'packet', self.frame.object!);
      self.return(Status.OK);
    },
  },

  sys_port_wait: {
    enter: (self) => self.call('PortDispatcher::Dequeue', 'dequeued', { object: self.target('port') }),
    dequeued(self) {
      const { packet } = self.frame;
      if (packet) self.space.write(self.pointer(2), packet.bytes);
      self.return(self.received);
    },
  },

  'PortDispatcher::Dequeue': {
    // It comes back here after each wait, since another thread may have got to the packet first.
    enter: (self) => (self.received === Status.OK ? self.lock('locked') : self.return(self.received)),
    locked(self) {
      const packet = portOf(self).packets.shift();
      if (packet) {
        self.caller!.packet = packet;
        return self.return(Status.OK);
      }
      self.unlock();
      self.task.wait = {
        awaited: { kind: 'packet', object: self.frame.object! },
        deadline: self.int64(1),
        interruptible: true,
      };
      self.call('WaitQueue::BlockEtc', 'enter');
    },
  },
} satisfies KernelFunctions;
