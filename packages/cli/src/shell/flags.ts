import { InvalidArgumentError, Option } from 'commander';
import { UsageError } from './exit.js';
import { warn } from './notices.js';

/** The end of a command's help: `.addHelpText('after', examples('longeron ...'))`. */
export function examples(...lines: string[]): string {
  return `\n${lines.length > 1 ? 'Examples' : 'Example'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** `--url`, which falls back on LONGERON_URL. */
export function urlOption(purpose = 'the broker, such as mqtt://HOST or nats://HOST'): Option {
  return new Option('--url <url>', purpose).env('LONGERON_URL');
}

/** The URL for a command that is useless without a broker. */
export function requireUrl(url: string | undefined, command: string): string {
  const remedy = 'give --url, such as mqtt://127.0.0.1:1883 or nats://127.0.0.1:4222, or set LONGERON_URL';
  if (!url) throw new UsageError(`longeron ${command} needs a broker; ${remedy}`);
  if (!url.includes('://')) throw new UsageError(`the broker's URL has no scheme; ${remedy}`);
  if (url.startsWith('memory://'))
    warn('memory:// reaches no other process; use mqtt:// or nats:// for that');
  return url;
}

/** Parses a flag that may be repeated. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Parses `--count` and its like. */
export function parseCount(text: string): number {
  const count = Number(text);
  if (/^\d+$/.test(text) && Number.isSafeInteger(count) && count > 0) return count;
  throw new InvalidArgumentError('Give a whole number, 1 or more.');
}

/** Parses `--speed`: a multiple of the recorded pace, or `max`. */
export function parseSpeed(text: string): number | 'max' {
  if (text === 'max') return text;
  const speed = Number(text);
  if (Number.isFinite(speed) && speed > 0) return speed;
  throw new InvalidArgumentError('Give a number above 0, such as 0.5 or 10, or max.');
}

/** `--force`, for a command that writes files. */
export function forceOption(): Option {
  return new Option('--force', 'overwrite what is already there');
}
