import { expect, test } from 'vitest';
import { runProgram } from './support';
import { runNatively } from '../../../support/toolchains';

const BUSYBOX = '/usr/bin/busybox';

const SCRIPTS = {
  traps: `trap 'echo caught; trap - USR1' USR1; trap 'echo leaving $?' EXIT; trap '' TERM
    kill -USR1 $$; kill -TERM $$; echo alive; trap; exit 3`,
  subshells: `x=1; (x=2; echo $x; exit 5); echo $? $x; y=$(echo a; (echo b)); echo $y
    (trap 'echo inner; exit 6' INT; sh -c 'kill -INT $PPID'; echo unreached); echo $?`,
  pipes: `echo c b a | tr ' ' '\\n' | sort | head -2; seq 1 500 | tail -1; (echo again > /dev/stdout) | cat
    set -o pipefail; yes | head -1; echo $?; cat <<END | wc -w\none two\nEND`,
  wait: `sleep 30 & kill $!; wait $!; echo $?; (exit 4) & wait $!; echo $?
    (sleep 0.1; echo late) & echo early; wait; echo done`,
  'a trap that cuts a wait short': `trap 'echo caught' USR1; sleep 30 & long=$!
    (sleep 0.5; kill -USR1 $$) & wait $long; echo $?; kill -KILL $long; wait $long; echo $?`,
  'stop and continue': `sleep 0.5 & kill -STOP $!; kill -0 $! && echo there; kill -CONT $!; wait $!; echo $?`,
  timeout: `timeout 1 sleep 30; echo $?; read -t 1 word < /dev/null; echo $?`,
  'death by a signal': `echo before; kill -HUP $$; echo after`,
};

test.each(Object.entries(SCRIPTS))("busybox's shell does as it does natively: %s", (_, script) => {
  const real = runNatively(BUSYBOX, ['sh', '-c', script]);
  const { stdout, status, warnings } = runProgram(BUSYBOX, ['sh', '-c', script]);
  expect(real.stdout).not.toBe('');
  expect({ stdout, status, warnings }).toEqual({ ...real, warnings: [] });
});
