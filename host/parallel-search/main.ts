import { portToParentThread } from '../jobs/ports';
import { serveJobs } from '../jobs/serve';
import { SEARCH_JOBS } from './search-jobs';

/* The entry point of a thread that searches. */

serveJobs(SEARCH_JOBS, portToParentThread());
