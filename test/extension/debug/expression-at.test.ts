import { expect, test } from 'vitest';
import { assemblyExpressionAt, cExpressionAt } from '../../../extension/debug/expression-at';

/** `‸` is the gap between characters that is nearest to the mouse. */
function found(find, marked) {
  const line = marked.replace('‸', '');
  const stretch = find(line, marked.indexOf('‸'));
  return stretch && line.slice(stretch.start, stretch.end);
}

test.each([
  ['    l‸dr x0, [x28, #8]', undefined],
  ['loop: b.‸ne loop', undefined],
  ['    lock xa‸ddq %rax, (%rdi)', undefined],
  ['    nop; r‸et', undefined],
  ['sig‸nal SIGUSR1 at work', undefined],
  ['    nop // x‸0', undefined],
  ['    nop # see r‸ax', undefined],
  ['    .ascii "x‸0"', undefined],
  ['    mov x0, #0x‸1f', undefined],
  ['lo‸op: b loop', 'loop'],
  ['first: sec‸ond:', 'second'],
  ['    ldr x‸0, [x28, #8]', 'x0'],
  ['    ldr x0, [x‸28, #8]', 'x28'],
  ['    ldr x0, ‸[x28, #8]', '[x28, #8]'],
  ['    ldr x0, [x28, #‸8]!', '[x28, #8]'],
  ['    mov x0, #SIG‸USR1', 'SIGUSR1'],
  ['    add x0, x0, :lo12:cou‸nter', 'counter'],
  ['    movl $SIG‸USR1, %edi', '$SIGUSR1'],
  ['    movl $1, %e‸di', '%edi'],
  ['    movq -‸8(%rbp,%rcx,8), %rax', '-8(%rbp,%rcx,8)'],
  ['    movq cou‸nter(%rip), %rax', 'counter(%rip)'],
  ['    movq 8(%r‸bp), %rax', '%rbp'],
  ['    movq %fs:0x‸10, %rax', '%fs:0x10'],
  ['    mov rax, QW‸ORD PTR [rbp-8]', 'QWORD PTR [rbp-8]'],
  ['    mov rax, QWORD PTR [r‸bp-8]', 'rbp'],
  ['signal SIGRT‸MIN+2 at work', 'SIGRTMIN+2'],
  ['assert u6‸4[u64[&head] + 8] == 1 at work', 'u64[u64[&head] + 8]'],
  ['assert u64[&he‸ad] == 1 at work', '&head'],
  ['expect cou‸nt(handled, SIGUSR1) == 1', 'count(handled, SIGUSR1)'],
  ['expect count(handled, SIG‸USR1) == 1', 'SIGUSR1'],
  ['    bl größ‸e', 'größe'],
  ['    ldr x0‸, [x28, #8]', 'x0'],
  ['    ldr x0, [x28‸, #8]', 'x28'],
  ['    ldr x0, [x28, #8]‸', '[x28, #8]'],
  ['    ret‸', undefined],
])('in assembly, %s', (marked, expected) => {
  expect(found(assemblyExpressionAt, marked)).toBe(expected);
});

test.each([
  ['  total += que‸ue->items[2].size;', 'queue'],
  ['  total += queue->items[2].si‸ze;', 'queue->items[2].size'],
  ['  f(a-‸b);', 'b'],
  ['  return total‸;', 'total'],
  ['  x = a[i - 1].i‸d;', 'a[i - 1].id'],
  ['  x = a[b[i].k + 1] . i‸d;', 'a[b[i].k + 1] . id'],
  ['  x = a[i‸ - 1].id;', 'i'],
  ['  return (*p).i‸d;', '(*p).id'],
  ['  x = (long)((struct item *)raw)->i‸d;', '((struct item *)raw)->id'],
  ['  x = first(list)->i‸d;', 'first(list)->id'],
  ['  x = app::lim‸it;', 'app::limit'],
  ['  for i in 0..en‸d {', 'end'],
  ['  struct item one = { .i‸d = 3 };', undefined],
  ['      ->i‸d;', undefined],
  ['  struct it‸em *item;', undefined],
  ['  puts("qu‸it"); // quit', undefined],
  ['  x = 0x‸1f;', undefined],
])('in C, %s', (marked, expected) => {
  expect(found(cExpressionAt, marked)).toBe(expected);
});
