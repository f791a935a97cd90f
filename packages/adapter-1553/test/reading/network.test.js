import { openSource } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { execFile, spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { itWithShared, sharedPath } from '../../../../test/support/shared.js';
import { TRANSFERS } from './capture-bytes.js';
import { failureOf, join, NOON, numbered, range, readAll } from './chapter10-bytes.js';

const quiet = { onWarning() {} };
const numbersOf = (transactions) => transactions.map(({ data }) => data[0]);

async function take(source, count) {
  const taken = [];
  for await (const transactions of source) if (taken.push(...transactions) >= count) break;
  return taken;
}

/** Sends each datagram once the one before has arrived, so that no socket buffer can overflow. */
async function sendTo(source, datagrams) {
  const socket = createSocket('udp4');
  let sentBytes = source.stats().bytes;
  for (const datagram of datagrams) {
    await promisify(socket.send.bind(socket))(datagram, new URL(source.name).port, '127.0.0.1');
    sentBytes += datagram.length;
    while (source.stats().bytes < sentBytes) await nextTurn();
  }
  socket.close();
}

describe('udp://', () => {
  itWithShared('gives the expected transactions of udp-stream.pcap when that is sent to it', async () => {
    const capture = readFileSync(sharedPath('recordings/udp-stream.pcap'));
    const datagrams = [];
    for (let at = 24, end; (end = at + 16 + capture.readUInt32LE(at + 8)) <= capture.length; at = end) {
      datagrams.push(capture.subarray(at + 16 + 42, end));
    }
    const source = await openSource('udp://127.0.0.1:0', quiet);
    await sendTo(source, datagrams);
    const lines = (await take(source, 381)).map((transaction) => `${JSON.stringify(transaction)}\n`);
    expect(lines.join('')).to.equal(
      readFileSync(sharedPath('recordings/udp-stream.expected.ndjson'), 'utf8'),
    );
  });

  it('stops waiting for a lost datagram even when nothing more comes', async () => {
    const source = await openSource('udp://:0', quiet);
    expect(source.name).to.match(/^udp:\/\/127\.0\.0\.1:\d+$/);
    const taking = take(source, 3);
    await sendTo(
      source,
      TRANSFERS[1]([NOON, ...range(4).map((number) => numbered(number))], 1400).toSpliced(2, 1),
    );
    expect(numbersOf(await taking)).to.deep.equal([0, 2, 3]);
    expect(source.stats().datagrams).to.include({ received: 4, lost: 1 });
  });

  it('gives what has already come when it is closed, and frees its port', async () => {
    const source = await openSource('udp://127.0.0.1:0', quiet);
    await sendTo(source, TRANSFERS[3]([NOON, numbered(1), numbered(2)], 50));
    await source.close();
    expect(numbersOf(await take(source, Infinity))).to.deep.equal([1, 2]);
    await (await openSource(source.name)).close();
  });

  it('drops and counts datagrams past its bound while nobody reads', async () => {
    const source = await openSource('udp://127.0.0.1:0', quiet);
    await sendTo(source, Array(4400).fill(Buffer.alloc(8000)));
    await source.close();
    expect(source.stats().datagrams.dropped).to.be.within(1, 400);
  });

  it('says when its port is taken', async () => {
    const source = await openSource('udp://127.0.0.1:0');
    const error = await failureOf(openSource(source.name)).finally(source.close);
    expect(error.message).to.equal(`cannot listen on ${source.name} (another program has the port)`);
  });

  // A private network namespace keeps the group's traffic off every real network.
  const isolate = ['--map-root-user', '--net', 'sh', '-c'];
  const route = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo';
  const title = 'joins a multicast group';
  if (spawnSync('unshare', [...isolate, route]).status !== 0) {
    it.skip(`${title} (needs unshare, ip and the right to make a network namespace)`);
  } else {
    it(title, async () => {
      const script = fileURLToPath(new URL('multicast-in-namespace.js', import.meta.url));
      const { stdout } = await promisify(execFile)(
        'unshare',
        [...isolate, `${route} && exec "$0" "$1"`, process.execPath, script],
        { timeout: 20_000 },
      );
      expect(JSON.parse(stdout)).to.deep.equal([7]);
    });
  }
});

describe('tcp://', () => {
  async function listen(onConnection) {
    const server = createServer(onConnection).listen(0, '127.0.0.1');
    await once(server, 'listening');
    return { server, url: `tcp://127.0.0.1:${server.address().port}` };
  }

  it('reconnects, and never joins half a packet to what the next connection brings', async () => {
    const parts = [
      join(NOON, numbered(0), numbered(1).subarray(0, 40)),
      join(),
      join(numbered(2).subarray(40), numbered(3)),
    ];
    const { server, url } = await listen((socket) => socket.end(parts.shift()));
    const warnings = [];
    const source = await openSource(url, { onWarning: (message) => warnings.push(message) });
    expect(numbersOf(await take(source, 2).finally(() => server.close()))).to.deep.equal([0, 3]);
    expect(source.stats()).to.deep.include({ reconnects: 2, missingPackets: { 2: 2 } });
    expect(warnings[0]).to.include('connection lost');
  });

  it('can be closed while the recorder is away', async () => {
    const { server, url } = await listen((socket) =>
      socket.end(join(NOON, numbered(0)), () => server.close()),
    );
    const stop = new AbortController();
    expect(
      (await readAll(url, { signal: stop.signal, onWarning: () => stop.abort() })).numbers,
    ).to.deep.equal([0]);
  });

  it('says at once when the first connection fails', async () => {
    const { server, url } = await listen();
    await promisify(server.close.bind(server))();
    expect((await failureOf(openSource(url))).message).to.include(`cannot reach ${url} (connection refused)`);
  });
});

describe('a byte stream', () => {
  it('gives each packet as soon as it is whole, and is destroyed when the loop is left', async () => {
    const port = new PassThrough();
    port.write(join(NOON, numbered(5, { flags: 0 })));
    expect(numbersOf(await take(await openSource(port), 1))).to.deep.equal([5]);
    expect(port.destroyed).to.equal(true);
  });

  it('does not keep messages waiting for ever for a time packet', async () => {
    const port = new PassThrough();
    port.write(numbered(5));
    expect((await take(await openSource(port, quiet), 1))[0].time).to.equal('1970-01-01T00:00:00.000500000Z');
  });

  it('may be a web stream', async () => {
    expect((await readAll(Readable.toWeb(Readable.from([NOON, numbered(5)])))).numbers).to.deep.equal([5]);
  });

  it('passes on its failure, after what it had given', async () => {
    async function* failing() {
      yield numbered(5);
      throw new Error('unplugged');
    }
    const seen = [];
    const reading = async () => {
      for await (const transactions of await openSource(failing(), quiet))
        seen.push(...numbersOf(transactions));
    };
    expect((await failureOf(reading())).message).to.equal('cannot read the stream (unplugged)');
    expect(seen).to.deep.equal([5]);
  });
});
