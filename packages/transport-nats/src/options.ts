import { LongeronError } from '@longeron/core';

/** Options of `nats`. Each but `url` can also be a key in the URL's query. One given here wins. */
export interface NatsOptions {
  /** `nats://user:password@host:port`, or `nats://a:4222,b:4222` for several servers. `nats+tls://` demands TLS. */
  readonly url: string;
  /** The user's name. */
  readonly user?: string;
  /** The user's password. */
  readonly password?: string;
  /** The server's authorization token. */
  readonly token?: string;
  /** The path of a `.creds` file, which holds a user's JWT and seed. */
  readonly credentials?: string;
  /** The path of a PEM file of the authorities to trust, in place of the system's. */
  readonly ca?: string;
  /** The path of a PEM file with the client's certificate. */
  readonly cert?: string;
  /** The path of a PEM file with that certificate's private key. */
  readonly key?: string;
  /** How long a server has to accept a connection. Default 5,000. */
  readonly connectTimeoutMs?: number;
  /** The server's `max_control_line`, which it does not announce. Default 4,096. */
  readonly maxControlLineBytes?: number;
  /** An existing stream for all at-least-once topics. It is never created or changed. */
  readonly stream?: string;
  /** An existing stream for retained values. It is never created or changed. */
  readonly retainedStream?: string;
  /** How many servers hold each of Longeron's own streams. Default 1. It is never lowered. */
  readonly replicas?: number;
  /** The size of each of Longeron's own streams. Default 512 MiB. It is never lowered. */
  readonly maxBytes?: number;
  /** The age at which a newly made at-least-once stream discards a message, consumed or not. Default: never. */
  readonly maxAgeMs?: number;
  /** How soon the messages of a consumer that has died go to another. Default 5,000. */
  readonly ackWaitMs?: number;
  /** How long the server keeps messages for an absent listener that has no group. Default 3,600,000. */
  readonly sessionExpiryMs?: number;
}

/** Where one server listens. */
export interface Address {
  /** A name or an IP address, without brackets. */
  readonly host: string;
  readonly port: number;
}

const DEFAULTS = {
  connectTimeoutMs: 5_000,
  maxControlLineBytes: 4_096,
  ackWaitMs: 5_000,
  sessionExpiryMs: 3_600_000,
};

type Values = Omit<NatsOptions, 'url'>;

/** Checked options. */
export type Settings = Values &
  Readonly<typeof DEFAULTS> & {
    /** The URL without credentials and query. */
    readonly name: string;
    readonly servers: readonly Address[];
    readonly tls: boolean;
  };

type Rule = 'text' | 'name' | readonly [least: number, most: number];

const MAX_TIMER_MS = 2 ** 31 - 1;
const CENTURY_MS = 100 * 365 * 86_400_000;
const RULES: Record<keyof Values, Rule> = {
  user: 'text',
  password: 'text',
  token: 'text',
  credentials: 'text',
  ca: 'text',
  cert: 'text',
  key: 'text',
  connectTimeoutMs: [1, MAX_TIMER_MS],
  maxControlLineBytes: [256, Number.MAX_SAFE_INTEGER],
  stream: 'name',
  retainedStream: 'name',
  replicas: [1, 5],
  maxBytes: [1_024, Number.MAX_SAFE_INTEGER],
  maxAgeMs: [1_000, CENTURY_MS],
  ackWaitMs: [1_000, MAX_TIMER_MS],
  sessionExpiryMs: [1_000, CENTURY_MS],
};

const URL_PARTS = /^(nats(?:\+tls)?):\/\/(?:([^/?#]*)@)?([^/?#]+)\/?(?:\?([^#]*))?$/i;
const ADDRESS = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const URL_FORM =
  'the URL must look like nats://user:password@host:port,host:port?option=value, or start with nats+tls://; ' +
  'percent-encode any / ? # % & or comma in a password or value';

// No message here quotes the URL or a value: in a malformed URL, any part may be a piece of a password.
const invalid = (problem: string): LongeronError => new LongeronError('INVALID_OPTION', `nats: ${problem}`);

/** Reads a URL and its options, or says what is wrong with them. */
export function settingsOf(urlOrOptions: string | NatsOptions): Settings {
  const { url, ...given } = typeof urlOrOptions === 'string' ? { url: urlOrOptions } : { ...urlOrOptions };
  // Other NATS tools repeat the scheme before each server.
  const parts = typeof url === 'string' && URL_PARTS.exec(url.trim().replace(/,\s*nats:\/\//gi, ','));
  if (!parts) throw invalid(URL_FORM);
  const [, scheme = '', login = '', hosts = '', query = ''] = parts;
  const servers = hosts.split(',').map((text) => parseAddress(text.trim()));
  if (!servers.every((server) => server !== undefined) || /@.*,/.test(login)) throw invalid(URL_FORM);

  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  const values: Values = Object.fromEntries(
    [...readLogin(login), ...readQuery(query), ...defined].map(check),
  );
  const tls = scheme.toLowerCase() === 'nats+tls';
  const name = `${scheme.toLowerCase()}://${servers.map(formatAddress).join(',')}`;
  return { ...DEFAULTS, ...checkTogether(values, tls), name, servers, tls };
}

/** Reads `host`, `host:port` or `[IPv6]:port`. */
export function parseAddress(text: string): Address | undefined {
  const [, bracketed, plain, digits = '4222'] = ADDRESS.exec(text) ?? [];
  const [host, port] = [bracketed ?? plain, Number(digits)];
  return host && port > 0 && port < 65_536 ? { host, port } : undefined;
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

function readLogin(login: string): [string, unknown][] {
  const [user = '', ...password] = login.split(':').map(decode);
  return Object.entries({ user, password: password.join(':') }).filter(([, value]) => value !== '');
}

// URLSearchParams would turn the `+` of a base64 token into a space.
function readQuery(query: string): [string, unknown][] {
  const values = new Map<string, unknown>();
  for (const pair of query.split('&').filter(Boolean)) {
    const [key = '', ...rest] = pair.split('=').map(decode);
    const text = rest.join('=');
    if (rest.length === 0 || !/^[\w-]+$/.test(key)) throw invalid(URL_FORM);
    if (values.has(key)) throw invalid(`the URL gives ${key} twice`);
    values.set(key, Array.isArray(RULES[key as keyof Values]) && /^\d+$/.test(text) ? Number(text) : text);
  }
  return [...values];
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalid(URL_FORM);
  }
}

function check([key, value]: [string, unknown]): [string, unknown] {
  if (!Object.hasOwn(RULES, key)) throw invalid(`${key} is unknown; use ${Object.keys(RULES).join(', ')}`);
  const rule = RULES[key as keyof Values];
  if (typeof rule !== 'string') {
    const [least, most] = rule;
    if (typeof value !== 'number' || !Number.isInteger(value) || value < least || value > most)
      throw invalid(`${key} must be a whole number from ${least} to ${most}`);
  } else if (typeof value !== 'string' || value === '') {
    throw invalid(`${key} must be a non-empty string`);
  } else if (rule === 'name' && /[\s.*>/\\]/.test(value)) {
    throw invalid(`${key} must be a stream's name, which has no white space and none of . * > / \\`);
  }
  return [key, value];
}

function checkTogether(values: Values, tls: boolean): Values {
  const { user, password, token, ca, cert, key } = values;
  if (!tls && (ca ?? cert ?? key))
    throw invalid('ca, cert and key are for TLS; start the URL with nats+tls://');
  if (!cert !== !key) throw invalid('give cert and key together');
  if (password && !user) throw invalid('a password needs a user');
  if (user && token) throw invalid('give a user or a token, not both');
  // NATS tools read nats://secret@host as a token.
  return user && !password ? { ...values, user: undefined, token: user } : values;
}
