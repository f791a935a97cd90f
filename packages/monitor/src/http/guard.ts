import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { BlockList, isIP, isIPv6 } from 'node:net';
import { hostname } from 'node:os';

/** Who may ask. */
export interface Access {
  /** The address that the server binds to. */
  readonly host: string;
  readonly allowedHosts: readonly string[];
  readonly token: string | undefined;
}

/** A request that is turned away, with the reason that its sender is told. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  return host === 'localhost' || (isIP(host) !== 0 && loopback.check(host, isIPv6(host) ? 'ipv6' : 'ipv4'));
}

/** Refuses a name that is not ours: a page elsewhere can point its own name at this address (DNS rebinding). */
export function checkHost({ headers }: IncomingMessage, access: Access): void {
  // Any port will do, since a tunnel or a container changes it.
  const [, bracketed, plain] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(headers.host ?? '') ?? [];
  const name = (bracketed ?? plain ?? '').toLowerCase();
  const isPublic = !isLoopback(access.host);
  const names = [...access.allowedHosts, ...(isPublic ? [access.host, hostname()] : [])];
  if (isLoopback(name) || (isPublic && isIP(name) !== 0)) return;
  if (names.some((allowed) => allowed.toLowerCase() === name)) return;
  throw new Refusal(403, 'The monitor does not answer to this name. Use its address, or add --allow-host.');
}

export function checkOrigin({ headers: { host, origin } }: IncomingMessage): void {
  if (origin === undefined || origin === `http://${host}` || origin === `https://${host}`) return;
  throw new Refusal(403, 'The monitor answers its own page only.');
}

/** Guards the data. The page's files hold none, and must load so that the page can ask for the token. */
export function checkReader({ headers }: IncomingMessage, { token }: Access): void {
  // A browser sends no Origin for an image or a script, but it does say where that came from.
  if (headers['sec-fetch-site'] === 'cross-site' || headers['sec-fetch-site'] === 'same-site') {
    throw new Refusal(403, 'The monitor answers its own page only.');
  }
  if (token === undefined) return;
  if (timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`))) return;
  throw new Refusal(401, 'The monitor needs its token.');
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
