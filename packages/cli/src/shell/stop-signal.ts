import { notice } from './notices.js';

/**
 * Aborted by SIGINT, by SIGTERM, or by any of the other signals, such as an output's `closed`. The command then
 * drains and returns. A second SIGINT or SIGTERM does not wait for that.
 */
export function stopSignal(...others: AbortSignal[]): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const interrupt = (): void => {
    firstAt ??= performance.now();
    controller.abort();
    // Under npm and npx one Ctrl-C arrives twice: from the terminal, and passed on by the parent.
    if (performance.now() - firstAt < 500) return;
    notice('error: stopped without draining');
    process.exit(1);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  for (const other of others) {
    if (other.aborted) controller.abort();
    other.addEventListener('abort', () => controller.abort());
  }
  return controller.signal;
}

/** Resolves once the signal is aborted, and keeps the process alive until then. */
export async function untilAborted(signal: AbortSignal): Promise<void> {
  if (signal.aborted) return;
  const keepAlive = setInterval(() => {}, 2 ** 30);
  await new Promise((resolve) => signal.addEventListener('abort', resolve, { once: true }));
  clearInterval(keepAlive);
}
