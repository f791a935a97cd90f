import { codecFor } from '@longeron/core/internal';
import { McapIndexedReader, McapStreamReader, McapWriter, TempBuffer } from '@mcap/core';
import { expect } from 'chai';
import fc from 'fast-check';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { startProgram } from '../../../test/support/program.js';
import { fromChannelType, toChannelType } from '../dist/mcap/channel.js';
import { McapEncoder } from '../dist/mcap/encoder.js';
import { openRecording } from '../dist/mcap/read-recording.js';
import { loadProtoType } from '../dist/payload/proto-file.js';
import { useScratch } from './scratch.js';

const fixtures = fileURLToPath(new URL('fixtures', import.meta.url));
const TEXT = toChannelType({ schema: { encoding: 'text' }, pattern: 'n/{parity}' });

/** Five chunks of four messages, numbered from 0, and the offset by which each chunk is whole. */
function numberedFile() {
  const encoder = new McapEncoder();
  const parts = [];
  for (let n = 0; n < 20; n++) {
    const [payload, headers] = [Buffer.from(String(n)), n % 3 ? undefined : { n: String(n) }];
    encoder.add({ topic: `n/${n % 2}`, type: TEXT, time: BigInt(1000 + n), payload, headers });
    if (n % 4 === 3) parts.push(encoder.take());
  }
  const ends = parts.map((_, index) => Buffer.concat(parts.slice(0, index + 1)).length);
  return { bytes: Buffer.concat([...parts, encoder.end()]), ends };
}

const upTo = (count) => Array.from({ length: count }, (_, n) => n);

describe('MCAP files', () => {
  const scratch = useScratch();

  async function read(bytes, wants = () => true) {
    const [messages, warnings] = [[], []];
    const path = await scratch.write('file.mcap', bytes);
    for await (const chunk of await openRecording(path, { wants, warn: (text) => warnings.push(text) })) {
      messages.push(...chunk);
    }
    return { messages, warnings, numbers: messages.map(({ payload }) => Number(Buffer.from(payload))) };
  }

  it('are read by both readers of @mcap/core, with their index, statistics and checksums', async () => {
    const { bytes } = numberedFile();
    const indexed = await McapIndexedReader.Initialize({ readable: new TempBuffer(bytes) });
    expect(indexed.statistics).to.include({ messageCount: 20n, chunkCount: 5, messageEndTime: 1019n });
    const found = [];
    for await (const { data } of indexed.readMessages({
      topics: ['n/1'],
      startTime: 1010n,
      endTime: 1015n,
    })) {
      found.push(Buffer.from(data).toString());
    }
    expect(found).to.deep.equal(['11', '13', '15']);
    expect((await indexed.readMetadata().next()).value.metadata.get('1 n/0')).to.equal('{"n":"0"}');

    const stream = new McapStreamReader();
    stream.append(bytes);
    while (stream.nextRecord());
    expect(stream.done()).to.equal(true);
  });

  it('give every whole chunk wherever they are cut off, and say that they were', async () => {
    const { bytes, ends } = numberedFile();
    for (const [index, end] of ends.entries()) {
      const whole = await read(bytes.subarray(0, end));
      expect(whole.numbers).to.deep.equal(upTo(4 * index + 4));
      // The last 94 bytes of each part are its two message indexes.
      const cut = await read(Buffer.concat([bytes.subarray(0, end - 96), Buffer.alloc(index * 100)]));
      expect(cut.numbers).to.deep.equal(upTo(4 * index));
      for (const { warnings } of [whole, cut]) expect(warnings.join()).to.match(/cut off/);
    }
  });

  it('lose at most one chunk to a damaged byte, never silently, and give no altered message', async () => {
    const { bytes, ends } = numberedFile();
    const damage = fc.tuple(fc.integer({ min: 8, max: ends.at(-1) - 1 }), fc.integer({ min: 1, max: 255 }));
    const holds = async ([offset, flip]) => {
      const damaged = Buffer.from(bytes);
      damaged[offset] ^= flip;
      const { messages, numbers, warnings } = await read(damaged);
      expect(numbers.length).to.be.at.least(warnings.length > 0 ? 16 : 20);
      for (const [index, n] of numbers.entries()) {
        expect(messages[index]).to.include({ topic: `n/${n % 2}`, time: BigInt(1000 + n) });
        if (warnings.length === 0) expect(messages[index].headers?.n).to.equal(n % 3 ? undefined : String(n));
      }
    };
    await fc.assert(fc.asyncProperty(damage, holds), { seed: 1553, numRuns: 200 });
  });

  it('are not parsed outside the wanted times', async () => {
    const { numbers } = await read(numberedFile().bytes, (start) => start === 1008n);
    expect(numbers).to.deep.equal([8, 9, 10, 11]);
  });

  it('are told apart from other files', async () => {
    expect(await read('{"not":"mcap"}').catch(String)).to.match(/file.mcap \(it is not an MCAP file\)/);
    expect(await read('').catch(String)).to.match(/it is empty/);
  });

  it('may come from another writer, compressed with zstd', async () => {
    // A zstd frame of one raw block, by RFC 8878.
    const compressChunk = (data) => {
      const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x20, data.length, 0, 0, 0]);
      header.writeUIntLE((data.length << 3) | 1, 6, 3);
      return { compression: 'zstd', compressedData: Buffer.concat([header, data]) };
    };
    const writable = new TempBuffer();
    const writer = new McapWriter({ writable, compressChunk });
    await writer.start();
    const channel = { topic: '/imu', schemaId: 0, messageEncoding: 'json', metadata: new Map() };
    const channelId = await writer.registerChannel(channel);
    await writer.addMessage({
      channelId,
      sequence: 0,
      logTime: 5n,
      publishTime: 5n,
      data: Buffer.from('42'),
    });
    await writer.end();
    expect(await read(writable.get())).to.deep.include({ numbers: [42], warnings: [] });
  });

  describe('protobuf schemas', () => {
    const TEXT_FORM =
      'serial_number: 18446744073709551615 mode: ON steps: [-1, 2] named_points { key: "a" value { x: -3 } } label: "b"';
    const protoc = async (args, input) => {
      const { stdout, stderr } = await startProgram('protoc', args, { input, encoding: 'latin1' }).exited;
      expect(stderr).to.equal('');
      return Buffer.from(stdout, 'latin1');
    };
    const source = [`-I${fixtures}`, 'sample.proto'];

    async function decodeWithProtoc(schema, payload) {
      const { name, data } = toChannelType({ schema }).schema;
      const set = await scratch.write('set.bin', data);
      return String(await protoc([`--descriptor_set_in=${set}`, `--decode=${name}`], payload));
    }

    it('are descriptor sets by which protoc reads a payload as it does by the .proto file', async () => {
      const payload = await protoc([...source, '--encode=lab.Sample'], TEXT_FORM);
      const schema = await loadProtoType(`${fixtures}/sample.proto`, 'Sample');
      const expected = String(await protoc([...source, '--decode=lab.Sample'], payload));
      expect(await decodeWithProtoc(schema, payload)).to.equal(expected);
    });

    it('stay valid for names that are no identifiers, which replay gets back as written', async () => {
      const fields = ['True Heading', 'True-Heading', '"); throw 1; //'].map((name, at) => ({
        name,
        number: at + 1,
        type: 'uint32',
        unit: '°',
      }));
      const schema = { encoding: 'protobuf', type: 'icd.NAV-03', messages: { 'icd.NAV-03': fields } };
      expect(await decodeWithProtoc(schema, Buffer.from([8, 1, 16, 2, 24, 3]))).to.match(
        /^\w+: 1\n\w+: 2\n\w+: 3\n$/,
      );
      expect(fromChannelType(toChannelType({ schema })).schema).to.deep.equal(schema);
    });

    it('are read from the descriptor sets of other tools', async () => {
      await protoc([...source, `--descriptor_set_out=${scratch.path('set.bin')}`]);
      const data = await readFile(scratch.path('set.bin'));
      const schema = { name: 'lab.Sample', encoding: 'protobuf', data };
      const type = fromChannelType({ messageEncoding: 'protobuf', metadata: new Map(), schema });
      const value = codecFor(type.schema).decode(await protoc([...source, '--encode=lab.Sample'], TEXT_FORM));
      expect(value).to.deep.include({ serial_number: 2n ** 64n - 1n, mode: 1, steps: [-1n, 2n], label: 'b' });
      expect(value.named_points).to.deep.equal({ a: { x: -3 } });
      expect(value).not.to.have.property('armed');
    });
  });
});
