import { LongeronError } from '@longeron/core';

const FORM = /^(udp|tcp):\/\/(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([\w.-]*)):(\d{1,5})\/?(?:\?(.*))?$/i;

/** The parts of a `udp://` or `tcp://` source. */
export interface Endpoint {
  readonly scheme: 'udp' | 'tcp';
  readonly host: string;
  readonly port: number;
  /** The address of the network interface on which to join a multicast group. */
  readonly interface: string | undefined;
}

/** Reads `udp://HOST:PORT` or `tcp://HOST:PORT`. With no host it is loopback. */
export function parseEndpoint(spec: string): Endpoint {
  const [, scheme, ipv6, host, port, query] = FORM.exec(spec) ?? [];
  if (!scheme || Number(port) > 65_535) {
    const example = `${spec.slice(0, 3)}://127.0.0.1:4400`;
    throw new LongeronError('INVALID_SOURCE', `a network source needs a host and a port, such as ${example}`);
  }
  const udp = scheme.toLowerCase() === 'udp';
  const settings = new URLSearchParams(query);
  const unknown = [...settings.keys()].find((key) => !udp || key !== 'interface');
  if (unknown !== undefined) {
    const known = udp ? 'its only one is interface' : 'it has none';
    throw new LongeronError('INVALID_SOURCE', `${scheme}:// has no setting ${unknown}; ${known}`);
  }
  return {
    scheme: udp ? 'udp' : 'tcp',
    host: ipv6 ?? (host || '127.0.0.1'),
    port: Number(port),
    interface: settings.get('interface') ?? undefined,
  };
}

export function urlOf({ scheme, host, port }: Endpoint): string {
  return `${scheme}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
