import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatSchedule, parseSchedule } from '../../../core/schedule/schedule-text';
import { InputError } from '../../../core/support/diagnostic';
import { fuzzSettings } from '../../support/fuzz';

const WHOLE =
  'v1:turns,send=SIGUSR1:main:process:7@main/work/mov,switch=main@main/work+4/adr#1,cycle@main/work+8/str,SIGUSR1@main/work+12/mov';
const SCRAPS = [
  ...'@%+=:,./#- \n\0é😀\ud800',
  ...'v1 v2 %00 %ff %c3 %2 0 0x -1 1e9 SIGRTMIN+ timer route livelock return end __proto__'.split(' '),
  ...WHOLE.split(/\b/),
  '9'.repeat(400),
];

test('any text is refused, or is a schedule that reads back the same', () => {
  const edit = fc.tuple(fc.nat(WHOLE.length), fc.constantFrom(0, 0, 1, 2, 5, 25), fc.constantFrom('', ...SCRAPS));
  let accepted = 0;
  const property = fc.property(fc.noBias(fc.array(edit, { minLength: 1, maxLength: 3 })), (edits) => {
    const text = edits.reduce((text, [at, cut, scrap]) => text.slice(0, at) + scrap + text.slice(at + cut), WHOLE);
    let schedule;
    try {
      schedule = parseSchedule(text);
    } catch (error) {
      return void expect(error).toBeInstanceOf(InputError);
    }
    accepted++;
    expect(parseSchedule(formatSchedule(schedule))).toEqual(schedule);
  });
  fc.assert(property, fuzzSettings(3000));
  expect(accepted).toBeGreaterThan(100);
});
