import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A loopback proxy in front of a loopback broker (anything with a `port`, and maybe a `url`). */
export async function startProxy(target) {
  const links = new Set();
  let state = 'open';
  let connections = 0;

  const server = createServer({ noDelay: true }, (client) => {
    connections++;
    if (state === 'cut') return void client.resetAndDestroy();
    const link = join(client, connect({ port: target.port, host: '127.0.0.1', noDelay: true }), () =>
      links.delete(link),
    );
    links.add(link);
    if (state === 'stalled') link.hold();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();

  function cut() {
    state = 'cut';
    for (const link of links) link.destroy();
  }

  return {
    port,
    url: target.url?.replace(`:${target.port}`, `:${port}`),
    /** How many connections have been tried, refused ones included. */
    get connections() {
      return connections;
    },
    /** Breaks every connection, loses what a stall has held, and refuses new ones until `resume`. */
    cut,
    /** Keeps connections open, new ones too, but passes nothing either way until `resume`. */
    stall() {
      state = 'stalled';
      for (const link of links) link.hold();
    },
    /** Ends a cut or a stall. */
    resume() {
      state = 'open';
      for (const link of links) link.release();
    },
    async dispose() {
      cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

function join(client, broker, onClosed) {
  const directions = [
    [client, broker],
    [broker, client],
  ];
  let isHeld = true;
  const link = {
    hold() {
      isHeld = true;
      for (const [from, to] of directions) from.unpipe(to).pause();
    },
    release() {
      if (!isHeld) return;
      isHeld = false;
      for (const [from, to] of directions) {
        if (from.destroyed) to.end().resume();
        else from.pipe(to);
      }
    },
    destroy() {
      client.destroy();
      broker.destroy();
    },
  };
  for (const [from, to] of directions) {
    // A reset ends the link through 'close'.
    from.on('error', () => {});
    from.on('close', () => {
      if (to.destroyed) onClosed();
      // A stalled link does not pass on a hang-up either.
      else if (!isHeld) to.end().resume();
    });
  }
  link.release();
  return link;
}
