import { LongeronError, type Topic } from '@longeron/core';
import { checkOptions, is } from '@longeron/core/internal';
import { isLoopback } from './http/guard.js';

/** Options of `startMonitor`. */
export interface MonitorOptions {
  /** The address to serve on. Default `127.0.0.1`. Any but a loopback address needs a `token`. */
  readonly host?: string;
  /** Default 8553, or a free port if that one is in use. 0 takes any free port. */
  readonly port?: number;
  /** A secret that the page asks for: 16 or more ASCII characters, with no spaces. */
  readonly token?: string;
  /** Further host names by which browsers reach the page, such as a proxy's. They need a `token` too. */
  readonly allowedHosts?: readonly string[];
  /** The topics to watch, with `{name}` or `+` for one level and `{...name}` or `#` for the rest. Default `#`. */
  readonly pattern?: string;
  /** Definitions by which to read the topics whose publishers announce no schema. */
  readonly topics?: readonly Topic<unknown, string, string>[];
  /** How many concrete topics to track. Messages on further ones are only counted. Default 10,000. */
  readonly maxTopics?: number;
}

export const DEFAULT_HOST = '127.0.0.1';

export function checkMonitorOptions(options: MonitorOptions): void {
  const listOf =
    (expected: string, holds: (item: unknown) => boolean) =>
    (value: unknown, path: string): string | undefined =>
      Array.isArray(value) && value.every(holds) ? undefined : `${path} must be an array of ${expected}`;

  checkOptions('monitor', options, {
    host: is.text,
    port: (value, path) =>
      Number.isInteger(value) && Number(value) >= 0 && Number(value) <= 65_535
        ? undefined
        : `${path} must be a whole number from 0 to 65535`,
    token: (value) =>
      typeof value === 'string' && /^[!-~]{16,1024}$/.test(value)
        ? undefined
        : 'the token must be 16 to 1024 ASCII characters with no spaces; openssl rand -hex 16 makes one',
    allowedHosts: listOf(
      'host names with no port',
      (name) => typeof name === 'string' && /^[\w.-]+$/.test(name),
    ),
    pattern: is.text,
    topics: listOf('topics', (topic) => (topic as Partial<Topic<unknown>> | null)?.codec !== undefined),
    maxTopics: is.count,
  });

  const { host = DEFAULT_HOST, allowedHosts = [], token } = options;
  const open = [host, ...allowedHosts].find((name) => !isLoopback(name));
  if (open !== undefined && token === undefined) {
    const problem = `other machines can reach a monitor on ${open}, so it needs a token`;
    throw new LongeronError('INVALID_OPTION', `${problem}; openssl rand -hex 16 makes one`);
  }
}
