import fs from 'node:fs';
import { expect, test } from 'vitest';
import { costTable, orderTable } from '../../bench/sections/tables';
import { PACKAGE_ROOT } from '../../host/node-files';

test('the comparison page has the figures that its command measures', () => {
  const page = fs.readFileSync(`${PACKAGE_ROOT}/docs/systems/comparison.md`, 'utf8');
  expect(page).toContain(costTable());
  expect(page).toContain(orderTable());
});
