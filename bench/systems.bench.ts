// Counts, not timings: the tables of docs/systems/comparison.md.
import { costTable, orderTable } from './sections/tables';

console.log(`Instructions / system calls / faults for one section\n\n${costTable()}\n\n${orderTable()}`);
