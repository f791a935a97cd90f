import { LongeronError } from '@longeron/core';
import { MAX_PACKET_BYTES } from './link/protocol.js';
import type { MqttOptions } from './options.js';

/** The options and the URL, checked and with their defaults. */
export interface Settings extends Omit<MqttOptions, 'url' | 'token'> {
  /** The URL without its credentials and query. */
  readonly name: string;
  readonly protocol: 'mqtt' | 'mqtts' | 'ws' | 'wss';
  readonly host: string;
  readonly port: number;
  readonly path: string;
  readonly connectTimeoutMs: number;
  readonly sessionExpiryMs: number;
  readonly keepAliveSeconds: number;
  readonly clientIdPrefix: string;
}

type Options = Omit<MqttOptions, 'url'>;
type Reader = (value: unknown, key: string) => string | number;

const SCHEMES = new Map<string, Pick<Settings, 'protocol' | 'port'>>([
  ['mqtt:', { protocol: 'mqtt', port: 1883 }],
  ['mqtts:', { protocol: 'mqtts', port: 8883 }],
  ['mqtt+ws:', { protocol: 'ws', port: 80 }],
  ['mqtt+wss:', { protocol: 'wss', port: 443 }],
]);

const ESCAPE_HINT = 'percent-escape any of @ : / ? # & % in a user, password or token';

// No message here quotes a value: any of them may be a credential, or a piece of one.
const invalid = (problem: string): LongeronError =>
  new LongeronError('INVALID_OPTION', `MQTT transport: ${problem}`);

const text: Reader = (value, key) => {
  if (typeof value === 'string' && value !== '' && Buffer.byteLength(value) <= 0xffff) return value;
  throw invalid(`${key} must be a non-empty string of at most 65,535 bytes`);
};

const wholeNumberUpTo =
  (max: number): Reader =>
  (value, key) => {
    const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
    if (typeof number === 'number' && Number.isInteger(number) && number >= 1 && number <= max) return number;
    throw invalid(`${key} must be a whole number from 1 to ${max}`);
  };

const READERS: Record<keyof Options, Reader> = {
  version(value) {
    if (value === '5' || value === '3.1.1') return value;
    throw invalid("version must be '5' or '3.1.1'");
  },
  user: text,
  password: text,
  token: text,
  ca: text,
  cert: text,
  key: text,
  connectTimeoutMs: wholeNumberUpTo(2 ** 31 - 1),
  sessionExpiryMs: wholeNumberUpTo(2 ** 31 - 1),
  keepAliveSeconds: wholeNumberUpTo(0xffff),
  maxMessageBytes: wholeNumberUpTo(MAX_PACKET_BYTES),
  clientIdPrefix: text,
};

export function readSettings(urlOrOptions: string | MqttOptions): Settings {
  const { url: address, ...given } =
    typeof urlOrOptions === 'string' ? { url: urlOrOptions } : { ...urlOrOptions };
  const url = parseUrl(address);
  const scheme = SCHEMES.get(url.protocol);
  if (!scheme) throw invalid('the URL must start with mqtt://, mqtts://, mqtt+ws:// or mqtt+wss://');
  const path = url.pathname === '/' ? '' : url.pathname;
  if (path !== '' && !scheme.protocol.startsWith('ws')) {
    throw invalid('only a websocket URL (mqtt+ws:// or mqtt+wss://) has a path');
  }

  const options = { ...readOptions(entriesOf(url)), ...readOptions(Object.entries(given)) };
  checkTogether(options, scheme.protocol);
  const { token, ...rest } = options;
  const port = url.port === '' ? scheme.port : Number(url.port);
  return {
    connectTimeoutMs: 5000,
    sessionExpiryMs: 60 * 60 * 1000,
    keepAliveSeconds: 30,
    clientIdPrefix: 'longeron-',
    ...(token !== undefined && { user: 'token', password: token }),
    ...rest,
    name: `${url.protocol}//${url.hostname}:${port}${path}`,
    protocol: scheme.protocol,
    host: url.hostname.replace(/^\[(.*)\]$/, '$1'),
    port,
    path: path || '/',
  };
}

function parseUrl(address: unknown): URL {
  const url = typeof address === 'string' && URL.canParse(address) ? new URL(address) : undefined;
  // A password with a bare / ? or # can still parse, with its start taken for the port and the rest for a path.
  const isSplit = url && (url.hash !== '' || url.pathname.includes('@') || hasStrayAt(url));
  if (!url || url.hostname === '' || url.port === '0' || isSplit) {
    throw invalid(`the URL must look like mqtt://user:password@host:port; ${ESCAPE_HINT}`);
  }
  return url;
}

const hasStrayAt = ({ search }: URL): boolean =>
  search
    .slice(1)
    .split('&')
    .some((pair) => pair.includes('@') && !Object.hasOwn(READERS, pair.split('=')[0]!));

function entriesOf(url: URL): [string, string][] {
  // URLSearchParams would turn the + of a base64 token into a space.
  const pairs = url.search.slice(1).split('&').filter(Boolean);
  const entries = pairs.map((pair): [string, string] => {
    const [, key, value] = /^([a-z][\w-]{0,30})=(.*)$/i.exec(pair) ?? [];
    if (key === undefined) throw invalid(`the URL's query must be key=value pairs; ${ESCAPE_HINT}`);
    return [key, unescape(value!)];
  });
  if (url.username !== '') entries.push(['user', unescape(url.username)]);
  if (url.password !== '') entries.push(['password', unescape(url.password)]);
  return entries;
}

function unescape(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw invalid('the URL has a % that starts no escape; write it as %25');
  }
}

function readOptions(entries: [string, unknown][]): Options {
  const options: Record<string, string | number> = {};
  for (const [key, value] of entries) {
    if (!Object.hasOwn(READERS, key))
      throw invalid(`${key} is unknown; use ${Object.keys(READERS).join(', ')}`);
    if (Object.hasOwn(options, key)) throw invalid(`${key} is given twice`);
    if (value !== undefined) options[key] = READERS[key as keyof Options](value, key);
  }
  return options;
}

function checkTogether(
  { user, password, token, ca, cert, key }: Options,
  protocol: Settings['protocol'],
): void {
  if (password !== undefined && token !== undefined) throw invalid('give a password or a token, not both');
  if (password !== undefined && user === undefined) throw invalid('a password needs a user');
  if ((cert === undefined) !== (key === undefined)) throw invalid('cert and key are needed together');
  if ((ca ?? cert) !== undefined && protocol !== 'mqtts' && protocol !== 'wss') {
    throw invalid('ca, cert and key need TLS; use mqtts:// or mqtt+wss://');
  }
}
