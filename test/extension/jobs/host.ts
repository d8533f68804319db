import { bundle } from '../../../extension/bundles';
import { JobWorker } from '../../../host/jobs/job-worker';
import { startProcess } from '../../../host/jobs/ports';

/* Stands in for the extension host. The job shares its output, which therefore closes only when both have gone. */

const [name, request] = process.argv.slice(2);
const port = startProcess(bundle('job'), { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
const hasEnded = () => console.log('ended by itself');
new JobWorker(() => port).perform(name, JSON.parse(request)).then(hasEnded, hasEnded);
console.log(port.pid);
