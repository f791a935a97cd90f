import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** A loopback port that leads to a broker, until a test breaks it. */
export interface Proxy {
  readonly port: number;
  /** How many connections have been tried, refused ones included. */
  readonly connections: number;
  /** Breaks every connection, loses what a stall has held, and refuses new ones until `resume`. */
  cut(): void;
  /** Keeps connections open, new ones too, but passes nothing either way until `resume`. */
  stall(): void;
  /** Ends a cut or a stall. */
  resume(): void;
  dispose(): Promise<void>;
}

interface Passage {
  hold(): void;
  release(): void;
  destroy(): void;
}

export async function startProxy(broker: { host: string; port: number }): Promise<Proxy> {
  const passages = new Set<Passage>();
  let state: 'open' | 'cut' | 'stalled' = 'open';
  let connections = 0;

  const server = createServer({ noDelay: true }, (client) => {
    connections++;
    if (state === 'cut') return void client.resetAndDestroy();
    const passage = join(client, connect({ ...broker, noDelay: true }), () => passages.delete(passage));
    passages.add(passage);
    if (state === 'open') passage.release();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  function cut(): void {
    state = 'cut';
    for (const passage of passages) passage.destroy();
  }

  return {
    port: (server.address() as AddressInfo).port,
    get connections() {
      return connections;
    },
    cut,
    stall() {
      state = 'stalled';
      for (const passage of passages) passage.hold();
    },
    resume() {
      state = 'open';
      for (const passage of passages) passage.release();
    },
    async dispose() {
      cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

function join(client: Socket, broker: Socket, onClosed: () => void): Passage {
  const directions = [
    [client, broker],
    [broker, client],
  ] as const;
  let isHeld = true;
  for (const [from, to] of directions) {
    // A reset ends the passage through 'close'.
    from.on('error', () => {});
    from.on('close', () => {
      if (to.destroyed) onClosed();
      // A stalled link does not pass on a hang-up either.
      else if (!isHeld) to.end().resume();
    });
  }
  return {
    hold() {
      isHeld = true;
      for (const [from, to] of directions) from.unpipe(to).pause();
    },
    release() {
      if (!isHeld) return;
      isHeld = false;
      for (const [from, to] of directions) {
        if (from.destroyed) to.end().resume();
        else if (!to.destroyed) from.pipe(to);
      }
    },
    destroy() {
      client.destroy();
      broker.destroy();
    },
  };
}
