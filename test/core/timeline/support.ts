import { recordTimeline } from '../../../core/timeline/record';
import { BLANK } from '../../../core/timeline/timeline';
import { PACKAGE_ROOT } from '../../../host/node-files';
import { filesWith, loadFile, loadText, memoryFiles } from '../../support/scenario';

export function timelineOf(text, options = {}) {
  return recordTimeline(loadText(text), filesWith(text), { steps: Infinity, ...options });
}

export function exampleTimeline(name) {
  return recordTimeline(loadFile(`${PACKAGE_ROOT}/examples/${name}.sigstep`), memoryFiles(), { steps: Infinity });
}

/** As pairs of a step and the label, or else the tone, from there on. */
export function changesOf({ lanes, phases }, name, lane = 0) {
  const track = lanes[lane].tracks.find((each) => each.name === name);
  const textOf = (phase) => (phase === BLANK ? '' : phases[phase].label || phases[phase].tone);
  return track.steps.map((step, index) => [step, textOf(track.phases[index])]);
}

/** A program that sends itself this many signals. Each gives three events. */
export function storm(signals) {
  return `arch arm64
asm {
main:
    mov x0, #SIGUSR1
    adr x1, action
    mov x2, #0
    mov x3, #8
    mov x8, #SYS_rt_sigaction
    svc #0
    mov x8, #SYS_getpid
    svc #0
    mov x20, x0
    ldr x19, =${signals}
1:  mov x0, x20
    mov x1, #SIGUSR1
    mov x8, #SYS_kill
    svc #0
    subs x19, x19, #1
    b.ne 1b
handler:
    ret
.data
action: .quad handler, 0, 0, 0
}`;
}
