import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceName } from '../../../core/image/source-names';

// Each path is that of `c++filt -p`, less its template arguments, hashes and anonymous namespaces.
test.each([
  ['_Z4workv', 'work'],
  ['_ZL6hidden', 'hidden'],
  ['_Z4workv.cold', 'work.cold'],
  ['_Z4workv@plt', 'work@plt'],
  ['_ZN2ns5Queue4pushEi', 'ns::Queue::push'],
  ['_ZNK2ns5Queue4sizeEv', 'ns::Queue::size'],
  ['_ZN2ns5QueueC2Ev', 'ns::Queue::Queue'],
  ['_ZN2ns5QueueD1Ev', 'ns::Queue::~Queue'],
  ['_ZN2ns5QueueixEm', 'ns::Queue::operator[]'],
  ['_ZN12_GLOBAL__N_14workEv', 'work'],
  ['_ZN4RingIPN2ns4ItemELm16EE4pushES2_', 'Ring::push'],
  ['_ZN4RingILN2ns4ModeE2EE3popEv', 'Ring::pop'],
  ['_Z4nameB5cxx11v', 'name'],
  ['_ZZ4workvE5calls', 'work::calls'],
  ['_ZNSt6vectorIiSaIiEE9push_backERKi', 'std::vector::push_back'],
  ['_ZN5queue4work17h0123456789abcdefE', 'queue::work'],
  ['_ZN5queue4work17h0123456789abcdefE.llvm.42', 'queue::work'],
  ['_ZN5queue13Ring$LT$T$GT$4push17h0123456789abcdefE', 'queue::Ring::push'],
  ['_ZN46_$LT$r..Q$u20$as$u20$core..ops..drop..Drop$GT$4drop17h0123456789abcdefE', 'r::Q::drop'],
  ['_RNvCs15kBYyAo9fc_7mycrate7example', 'mycrate::example'],
  ['_RNvMsr_NtCs3ssYzQotkvD_3std4pathNtB5_7PathBuf3newCs15kBYyAo9fc_7mycrate', 'std::path::PathBuf::new'],
])('%s is %s', (mangled, path) => expect(sourceName(mangled)).toBe(path));

test.each([
  'main',
  '_Z',
  '_Z9short',
  '_ZTV5Queue',
  '_RB_',
  '_RNvB_1a',
  `_Z${'Z'.repeat(4000)}`,
  `_R${'I'.repeat(4000)}`,
])('what is not understood keeps its name (%#)', (name) => expect(sourceName(name)).toBe(name));

test('no name makes it throw', () => {
  const piece = fc.constantFrom(...'NEIZLSCDBMXYTU_lv0123$.', '1a', '17h0123456789abcdef');
  const name = fc.tuple(fc.constantFrom('_Z', '_ZN', '_R'), fc.array(piece)).map((parts) => parts.flat().join(''));
  fc.assert(
    fc.property(name, (text) => typeof sourceName(text) === 'string'),
    { seed: 1, numRuns: 3000 },
  );
});
