import { LongeronError } from '@longeron/core';
import { checkOptions } from '@longeron/core/internal';
import { parseEndpoint } from './endpoint.js';
import { checkFile, fileInput } from './file.js';
import { openPacketSource } from './packet-source.js';
import { SOURCE_RULES, type SourceOptions } from './source-options.js';
import type { Source } from './source.js';
import { streamInput, type ByteStream } from './stream.js';
import { tcpInput } from './tcp.js';
import { udpInput } from './udp.js';

function kindOf(spec: string): 'stdin' | 'simulator' | 'network' | 'file' {
  if (spec === '-') return 'stdin';
  if (spec.startsWith('sim:')) return 'simulator';
  const scheme = /^([a-z][\w+.-]+):\/\//i.exec(spec)?.[1];
  if (scheme === undefined) return 'file';
  if (/^(udp|tcp)$/i.test(scheme)) return 'network';
  throw new LongeronError(
    'INVALID_SOURCE',
    `${scheme}:// is not a source; give a file, -, udp://, tcp:// or sim:`,
  );
}

function isByteStream(value: unknown): value is ByteStream {
  return (
    typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value)
  );
}

/**
 * Opens a Chapter 10, pcap or pcapng file, `-` for standard input, `udp://HOST:PORT`, `tcp://HOST:PORT`, `sim:`,
 * or the bytes of a recording or capture, whole or as a stream. A socket is ready when this resolves.
 *
 * @example
 * for await (const transactions of await openSource('flight.c10', { year: 2024 })) {
 *   for (const { time, rt, data } of transactions) console.log(time, rt, data);
 * }
 */
export async function openSource(
  from: string | Uint8Array | ByteStream,
  options: SourceOptions = {},
): Promise<Source> {
  checkOptions('openSource', options, SOURCE_RULES);
  if (isByteStream(from)) {
    const stream = from instanceof Uint8Array ? [from] : from;
    return openPacketSource((context) => streamInput(stream, 'the stream', context), options);
  }
  if (typeof from !== 'string' || from === '') {
    throw new LongeronError('INVALID_SOURCE', 'a source must be a path, a URL, bytes or a stream of bytes');
  }
  switch (kindOf(from)) {
    case 'stdin':
      return openPacketSource((context) => streamInput(process.stdin, 'standard input', context), options);
    case 'simulator':
      return (await import('../simulator/source.js')).simulatorSource(from, options);
    case 'network': {
      const endpoint = parseEndpoint(from);
      const open = endpoint.scheme === 'udp' ? udpInput : tcpInput;
      return openPacketSource((context) => open(endpoint, context), options);
    }
    case 'file':
      return openPacketSource((context) => fileInput(from, options.directory, context), options);
  }
}

/** Throws what `openSource` would, as far as that shows without opening anything. */
export async function checkSource(spec: string, options: SourceOptions): Promise<void> {
  const kind = kindOf(spec);
  if (kind === 'file') await checkFile(spec, options.directory);
  if (kind === 'network') parseEndpoint(spec);
  if (kind === 'simulator') await (await openSource(spec, options)).close();
}
