import type { Bus } from '@longeron/core';

const MAX_ERRORS_A_SECOND = 10;

interface Log {
  info(message: string): void;
  warn(message: string): void;
}

/** Logs a bus's errors, without flooding the log, and each loss and return of its connection. */
export function watchBus(bus: Bus, log: Log): void {
  let inThisSecond = 0;
  const endSecond = (): void => {
    if (inThisSecond > MAX_ERRORS_A_SECOND) log.warn(`${inThisSecond - MAX_ERRORS_A_SECOND} more errors`);
    inThisSecond = 0;
  };
  bus.errors$.subscribe({
    next(error) {
      if (inThisSecond === 0) setTimeout(endSecond, 1000).unref();
      if (++inThisSecond <= MAX_ERRORS_A_SECOND) log.warn(error.message);
    },
    complete: endSecond,
  });

  let previous = 'connected';
  bus.status$.subscribe(({ state, error }) => {
    if (state === previous) return;
    previous = state;
    if (state === 'connected') log.info('connected again');
    if (state === 'reconnecting')
      log.warn(`connection lost${error ? ` (${error.message})` : ''}; reconnecting`);
  });
}
