import { expect, test } from 'vitest';
import { departuresIn } from './conformance';

/* Every test of the adapter leans on this check, so it must be able to fail. */

const event = (name, body) => ({ seq: 1, type: 'event', event: name, body });
const response = (command, body) => ({ seq: 1, type: 'response', request_seq: 1, success: true, command, body });

test.each([
  ['stopped.body.reason is missing', [event('stopped', {})]],
  ['stopped.body.thread is unknown', [event('stopped', { reason: 'step', thread: 1 })]],
  ['output.body.group cannot be "middle"', [event('output', { output: '', group: 'middle' })]],
  ['threads.body.threads[].id cannot be 1.5', [response('threads', { threads: [{ id: 1.5, name: 'main' }] })]],
  ['sigstep/schedule.body.schedule is missing', [response('sigstep/schedule', { scenario: 'a' })]],
  ['halted is unknown', [event('halted', {})]],
  ['seq does not count up from 1', [event('initialized'), event('initialized')]],
  ['a request has two responses', [response('next'), { ...response('next'), seq: 2 }]],
])('%s', (departure, messages) => {
  expect(departuresIn(JSON.parse(JSON.stringify(messages)))).toEqual([departure]);
});
