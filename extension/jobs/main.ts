import { portToParentProcess } from '../../host/jobs/ports';
import { serveJobs } from '../../host/jobs/serve';
import { JOBS } from './jobs';

/* The entry point of the process that does one job. */

serveJobs(JOBS, portToParentProcess());
