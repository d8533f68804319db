import { isMainThread } from 'node:worker_threads';

// Workers run the same bundle as the command line, so that they start from its compiled code too.
void (isMainThread ? import('./main') : import('../host/parallel-search/main'));
