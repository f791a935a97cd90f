const TOKEN_KEY = 'longeron-token';
const TIMEOUT_MS = 5000;
const MAX_QUIET_FAILURES = 3;

/** How many times in a row each poll has failed. */
const failures = new Map<object, number>();

/** The server did not give an answer. Polls try again, and the status tells the user. */
export class RequestFailure extends Error {
  constructor(readonly status?: number) {
    super('the monitor did not answer');
  }
}

export function saveToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

/** Takes a token out of the address, so that a copied link does not give it away. */
export function takeTokenFromAddress(): void {
  const [, token] = /^#token=(.+)$/.exec(location.hash) ?? [];
  if (token === undefined) return;
  saveToken(new URLSearchParams(`token=${token.replaceAll('+', '%2B')}`).get('token') ?? '');
  history.replaceState(null, '', location.pathname + location.search);
}

export async function get<T>(path: string, query?: Record<string, string> | URLSearchParams): Promise<T> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  let status: number | undefined;
  try {
    const response = await fetch(`api/${path}?${new URLSearchParams(query).toString()}`, {
      headers: token ? { authorization: `Bearer ${token.replace(/[^!-~]/g, '?')}` } : {},
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.ok) return (await response.json()) as T;
    status = response.status;
  } catch {
    // A refused connection, a cut answer and a time-out all mean the same to the page.
  }
  throw new RequestFailure(status);
}

/** Whether some part of the page keeps failing to update, and so shows old values. */
export function isAnyPollFailing(): boolean {
  return [...failures.values()].some((count) => count > MAX_QUIET_FAILURES);
}

/**
 * Runs a task again and again while it is needed and the page is in sight, never twice at once. Returns a
 * function that runs it without waiting for its turn.
 */
export function poll(intervalMs: number, isNeeded: () => boolean, task: () => Promise<void>): () => void {
  let timer: number | undefined;
  let running = false;
  let hurried = false;

  async function run(): Promise<void> {
    if (running) return void (hurried = true);
    clearTimeout(timer);
    [running, hurried] = [true, false];
    try {
      if (!document.hidden && isNeeded()) await task();
      failures.delete(task);
    } catch (error) {
      failures.set(task, (failures.get(task) ?? 0) + 1);
      if (!(error instanceof RequestFailure)) reportError(error);
    }
    running = false;
    timer = setTimeout(() => void run(), hurried ? 0 : intervalMs);
  }

  queueMicrotask(() => void run());
  return () => void run();
}
