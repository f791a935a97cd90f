import { messageOf } from '@longeron/core/internal';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createMetrics } from './metrics.js';
import type { Node } from './node.js';

interface Answer {
  readonly status: number;
  readonly body: string;
  readonly type?: string;
}

/** Serves /metrics, /healthz and /readyz. */
export async function serveHttp(
  { host, port }: { host: string; port: number },
  node: Pick<Node, 'buses' | 'whyNotReady'>,
): Promise<{ url: string; close(): void }> {
  const metrics = createMetrics(() => node.buses);

  const answer = async ({ method, url = '' }: IncomingMessage): Promise<Answer> => {
    if (method !== 'GET' && method !== 'HEAD') return { status: 405, body: 'use GET\n' };
    const [path] = url.split('?');
    if (path === '/metrics') return { status: 200, body: await metrics.metrics(), type: metrics.contentType };
    if (path === '/healthz') return { status: 200, body: 'ok\n' };
    if (path !== '/readyz') return { status: 404, body: 'use /metrics, /healthz or /readyz\n' };
    const reason = node.whyNotReady;
    return reason === undefined ? { status: 200, body: 'ready\n' } : { status: 503, body: `${reason}\n` };
  };

  const server = createServer((request, response) => {
    void answer(request)
      .catch((error): Answer => ({ status: 500, body: `${messageOf(error)}\n` }))
      .then(({ status, body, type = 'text/plain; charset=utf-8' }) => {
        response.writeHead(status, { 'content-type': type, allow: 'GET, HEAD' }).end(body);
      });
  });
  server.maxConnections = 100;
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw new Error(`cannot serve HTTP (${messageOf(error)}); change http.port or http.host in the config`);
  });
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
