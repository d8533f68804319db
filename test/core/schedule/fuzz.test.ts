import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatSchedule, parseSchedule } from '../../../core/schedule/schedule-text';
import { InputError } from '../../../core/support/diagnostic';
import { fuzzSettings } from '../../support/fuzz';

const WHOLES = [
  'v1:turns,send=SIGUSR1:main:process:7@main/work/mov,switch=main@main/work+4/adr#1,cycle@main/work+8/str,SIGUSR1@main/work+12/mov',
  'v2:SIGUSR1.2:thread2:process@main/work/mov,split=thread2:1@main/work+4/incl#2,wake=main@thread2/end,starved@main/tick/ret,deadlock',
];
const SCRAPS = [
  ...'@%+=:,./#- \n\0é😀\ud800',
  ...'v1 v2 %00 %ff %c3 %2 0 0x -1 1e9 SIGRTMIN+ timer route split wake starved deadlock process livelock return end __proto__'.split(
    ' ',
  ),
  ...WHOLES.flatMap((whole) => whole.split(/\b/)),
  '9'.repeat(400),
];

test.each(WHOLES)('any edit of %s is refused, or is a schedule that reads back the same', (whole) => {
  const edit = fc.tuple(fc.nat(whole.length), fc.constantFrom(0, 0, 1, 2, 5, 25), fc.constantFrom('', ...SCRAPS));
  let accepted = 0;
  const property = fc.property(fc.noBias(fc.array(edit, { minLength: 1, maxLength: 3 })), (edits) => {
    const text = edits.reduce((text, [at, cut, scrap]) => text.slice(0, at) + scrap + text.slice(at + cut), whole);
    let schedule;
    try {
      schedule = parseSchedule(text);
    } catch (error) {
      return void expect(error).toBeInstanceOf(InputError);
    }
    accepted++;
    expect(parseSchedule(formatSchedule(schedule))).toEqual(schedule);
  });
  fc.assert(property, fuzzSettings(2500));
  expect(accepted).toBeGreaterThan(100);
});
