import { CommanderError } from 'commander';
import { notice } from './notices.js';

const FAILED = 1;
const WRONG_USAGE = 2;

/** The command line is wrong, whatever the files and the broker hold. */
export class UsageError extends Error {}

/** Says what went wrong, with no stack trace, and gives the exit status for it. */
export function reportFailure(error: unknown): number {
  // Commander has had its say already.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  const detail = error instanceof Error && (process.env.LONGERON_DEBUG ? error.stack : error.message);
  notice(`error: ${detail || String(error)}`);
  return error instanceof UsageError ? WRONG_USAGE : FAILED;
}

/** Reports a failure that the command outlives. It will end with status 1. */
export function fail(message: string): void {
  notice(`error: ${message}`);
  process.exitCode = FAILED;
}

/** Ends the process, even if a user's module or an open standard input would keep it alive. */
export async function exitWhenWritten(status: typeof process.exitCode): Promise<never> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
  process.exit(status);
}
