import type { Address } from '../../../support/architecture';
import { fail } from '../abi/errno';
import { USER_ID } from '../abi/signal-info';
import { Struct } from '../abi/struct';
import { cString } from '../loading/initial-stack';
import type { Task, TaskGroup } from '../state';
import { findProcess, findTask, isOutside, OUTSIDE_PID } from '../system';
import { type Call, int, pointer, type Result, type SystemCall, type SystemCalls, takes } from './call';

const UTSNAME_FIELD_SIZE = 65;
const RELEASE = '6.13.0';

/** The process that started the guest leads its own group and session. */
const OUTSIDE = { group: OUTSIDE_PID, session: OUTSIDE_PID } as const;

/** 0 names the caller's own process. */
export function processWithId({ system, process }: Call, id: number): TaskGroup {
  return id === 0 ? process : (findProcess(system, findTask(system, id)?.pid ?? id) ?? fail('ESRCH'));
}

export function taskWithId({ system, task }: Call, id: number): Task {
  return id === 0 ? task : (findTask(system, id) ?? fail('ESRCH'));
}

function setpgid(call: Call, pid: number, wanted: number): Result {
  const { system, process } = call;
  if ((wanted || pid) < 0) fail('EINVAL');
  const target = processWithId(call, pid);
  if (pid !== 0 && target.pid !== pid) fail('EINVAL');
  if (target !== process) {
    if (target.parent !== process.pid) fail('ESRCH');
    if (target.session !== process.session) fail('EPERM');
    if (target.hasExeced) fail('EACCES');
  }
  const group = wanted || target.pid;
  const exists = [OUTSIDE, ...system.state.processes].some(
    (other) => other.group === group && other.session === process.session,
  );
  if (target.session === target.pid || (group !== target.pid && !exists)) fail('EPERM');
  target.group = group;
  return 0;
}

function setsid({ system, process }: Call): Result {
  if (system.state.processes.some(({ group }) => group === process.pid)) fail('EPERM');
  return (process.session = process.group = process.pid);
}

function uname(call: Call, address: Address): Result {
  const fields = ['Linux', 'sigstep', RELEASE, '#1 SMP', call.system.port.machineName, '(none)'];
  const names = new Struct(UTSNAME_FIELD_SIZE * fields.length);
  fields.forEach((field, index) => names.setBytes(UTSNAME_FIELD_SIZE * index, cString(field)));
  call.write(address, names);
  return 0;
}

/* The guest is an ordinary user with one group, and cannot become another. */

const getId = takes([], () => USER_ID);

const getIds = takes([pointer, pointer, pointer], (call, ...addresses) => {
  for (const address of addresses) call.writeInt(address, USER_ID);
  return 0;
});

function setIds(count: number): SystemCall {
  const parameters = new Array<typeof int>(count).fill(int);
  return takes(parameters, (_, ...ids) =>
    ids.every((id) => id === USER_ID || (id === -1 && count > 1)) ? 0 : fail('EPERM'),
  );
}

export const IDENTITY_CALLS: SystemCalls = {
  getpid: takes([], ({ process }) => process.pid),
  getppid: takes([], ({ process }) => process.parent),
  gettid: takes([], ({ task }) => task.tid),
  getpgrp: takes([], ({ process }) => process.group),
  getpgid: takes([int], (call, pid) => (isOutside(pid) ? pid : processWithId(call, pid).group)),
  getsid: takes([int], (call, pid) => (isOutside(pid) ? pid : processWithId(call, pid).session)),
  setpgid: takes([int, int], setpgid),
  setsid: takes([], setsid),
  uname: takes([pointer], uname),
  getuid: getId,
  geteuid: getId,
  getgid: getId,
  getegid: getId,
  getresuid: getIds,
  getresgid: getIds,
  getgroups: takes([int], (_, capacity) => (capacity < 0 ? fail('EINVAL') : 0)),
  setuid: setIds(1),
  setgid: setIds(1),
  setreuid: setIds(2),
  setregid: setIds(2),
  setresuid: setIds(3),
  setresgid: setIds(3),
};
