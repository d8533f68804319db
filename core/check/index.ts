export { type Check, type CheckOptions, checkScenario, findFailingSchedule, scheduleOf } from './check-scenario';
export type { Report, ReportArrival, ReportEvent, ReportFailure, Verdict } from './report/report';
export { runScenario, type RunScenarioOptions } from './run-scenario';
export type { CheckProgress, Controls } from './supervision';
export { checkFile, runFile } from './check-file';
