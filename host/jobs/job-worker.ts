import { type BirpcReturn, createBirpc } from 'birpc';
import type { CallerFunctions, Dependency, JobOptions, JobRequest, JobResult, JobTable, WorkerFunctions } from './job';
import type { WorkerPort } from './ports';

/** How long a job that is stopped has to say what it covered. */
const GRACE_MS = 3000;

interface WorkerConnection {
  readonly port: WorkerPort;
  readonly rpc: BirpcReturn<WorkerFunctions, CallerFunctions>;
}

/** A thread or a process that does jobs, in order. It is started when first needed, and again if it has died. */
export class JobWorker<Jobs extends JobTable> {
  private connection: WorkerConnection | undefined;
  private readonly listeners = new Map<number, ((progress: never) => unknown) | undefined>();
  private lastId = 0;

  constructor(
    private readonly start: () => WorkerPort,
    private readonly onDependency: (dependency: Dependency) => void = () => undefined,
  ) {}

  async perform<Name extends keyof Jobs & string>(
    name: Name,
    request: JobRequest<Jobs[Name]>,
    { signal, onProgress }: JobOptions<Jobs[Name]> = {},
  ): Promise<JobResult<Jobs[Name]>> {
    const { rpc } = (this.connection ??= this.connect());
    const id = ++this.lastId;
    // If the worker has died, the job itself says so.
    const stop = (): void => void rpc.stop(id, signal?.reason).catch(() => undefined);
    this.listeners.set(id, onProgress);
    const result = rpc.perform(id, name, request);
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    try {
      return (await result) as JobResult<Jobs[Name]>;
    } finally {
      signal?.removeEventListener('abort', stop);
      this.listeners.delete(id);
    }
  }

  /** Does one job and closes, at the latest a little after that job was told to stop. */
  async performAndClose<Name extends keyof Jobs & string>(
    name: Name,
    request: JobRequest<Jobs[Name]>,
    options: JobOptions<Jobs[Name]> = {},
  ): Promise<JobResult<Jobs[Name]>> {
    const closeSoon = (): void => void setTimeout(() => void this.close(), GRACE_MS).unref();
    if (options.signal?.aborted) closeSoon();
    options.signal?.addEventListener('abort', closeSoon);
    try {
      return await this.perform(name, request, options);
    } finally {
      options.signal?.removeEventListener('abort', closeSoon);
      await this.close();
    }
  }

  async close(): Promise<void> {
    const { connection } = this;
    this.connection = undefined;
    await connection?.port.kill();
  }

  private connect(): WorkerConnection {
    const port = this.start();
    const functions: CallerFunctions = {
      progress: (id, progress) => this.listeners.get(id)?.(progress as never),
      depend: this.onDependency,
    };
    const rpc = createBirpc<WorkerFunctions, CallerFunctions>(functions, { ...port, timeout: -1 });
    port.onDeath((error) => {
      if (this.connection?.port === port) this.connection = undefined;
      rpc.$close(error);
    });
    return { port, rpc };
  }
}
