const TOKEN_KEY = 'longeron-token';
const TIMEOUT_MS = 5000;

/** The server did not give an answer. The status poll tells the user, so other polls just try again. */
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
    } catch (error) {
      if (!(error instanceof RequestFailure)) reportError(error);
    }
    running = false;
    timer = setTimeout(() => void run(), hurried ? 0 : intervalMs);
  }

  queueMicrotask(() => void run());
  return () => void run();
}
