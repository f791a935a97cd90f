import { LongeronError } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server as HttpServer } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { loadAssets, type Asset } from './assets.js';
import { checkHost, checkOrigin, checkReader, Refusal, type Access } from './guard.js';

/** Answers by URL path, each sent as JSON. */
export type Routes = ReadonlyMap<string, (query: URLSearchParams) => unknown>;

export interface Server {
  readonly url: string;
  close(): Promise<void>;
}

const DEFAULT_PORT = 8553;
const MAX_CONNECTIONS = 128;
const IDLE_TIMEOUT_MS = 30_000;

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

/**
 * Serves the page and its data. The server pushes nothing: the page asks again when it has drawn the last
 * answer. So a slow browser sees fewer frames, and holds one answer's worth of memory for each connection.
 */
export async function startServer(routes: Routes, access: Access, port?: number): Promise<Server> {
  const assets = await loadAssets();

  function answer(request: IncomingMessage): Asset {
    checkHost(request, access);
    checkOrigin(request);
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      throw new Refusal(405, 'The monitor is read-only.');
    }
    const [path = '', ...query] = (request.url ?? '').split('?');
    const asset = assets.get(path);
    if (asset) return asset;
    checkReader(request, access);
    const route = routes.get(path);
    if (!route) throw new Refusal(404, 'The monitor has no such page.');
    const body = JSON.stringify(route(new URLSearchParams(query.join('?'))) ?? null);
    return { type: 'application/json', body: Buffer.from(body) };
  }

  // The names of a page's plots can be longer than Node's default allows a URL to be.
  const server = createServer({ maxHeaderSize: 64 * 1024 }, (request, response) => {
    try {
      // A response has no socket while an earlier one on its connection is unsent, and would wait in memory.
      if (!response.socket) throw new Refusal(429, 'Read each answer before asking again.');
      const { type, body } = answer(request);
      response.writeHead(200, { ...HEADERS, 'content-type': type, 'content-length': body.length }).end(body);
    } catch (error) {
      const status = error instanceof Refusal ? error.status : 500;
      if (status === 401) response.setHeader('www-authenticate', 'Bearer');
      if (status === 405) response.setHeader('allow', 'GET, HEAD');
      response.writeHead(status, { ...HEADERS, 'content-type': 'text/plain; charset=utf-8' });
      response.end(`${messageOf(error)}\n`);
    }
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_TIMEOUT_MS;

  await listen(server, access.host, port);
  return {
    url: urlOf(server.address() as AddressInfo),
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

async function listen(server: HttpServer, host: string, port: number | undefined): Promise<void> {
  try {
    await once(server.listen(port ?? DEFAULT_PORT, host), 'listening');
  } catch (cause) {
    const isTaken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    if (isTaken && port === undefined) return listen(server, host, 0);
    const reason = isTaken ? 'it is in use; choose another, or 0 for any' : messageOf(cause);
    const message = `the monitor cannot listen on ${host} port ${port ?? DEFAULT_PORT}: ${reason}`;
    throw new LongeronError('INVALID_OPTION', message, { cause });
  }
}

function urlOf({ address, port }: AddressInfo): string {
  if (address === '0.0.0.0' || address === '::') return `http://127.0.0.1:${port}/`;
  return `http://${isIPv6(address) ? `[${address}]` : address}:${port}/`;
}
