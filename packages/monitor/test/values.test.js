import { bytes, json, protobuf, text, topic } from '@longeron/core';
import { expect } from 'chai';
import { endScene, engine, leftEngine, openBus, reading, startScene } from './scene.js';

const textsOf = ({ fields }) => Object.fromEntries(fields.map(({ path, text }) => [path, text]));
const rawLeftEngine = topic('engines/left', bytes());

describe("the monitor's latest values", () => {
  afterEach(endScene);

  it('judges a value by limits that include their ends', async () => {
    const { publisher, ask } = await startScene();
    const cases = [
      [800, undefined],
      [800.001, { state: 'warning', side: 'high' }],
      [-1, { state: 'warning', side: 'low' }],
      [901, { state: 'alarm', side: 'high' }],
      [NaN, { state: 'alarm', side: 'not a number' }],
    ];
    for (const [index, [temperature, violation]] of cases.entries()) {
      await publisher.publish(leftEngine, reading(temperature));
      const answer = await ask('topic', { name: 'engines/left' }, ({ count }) => count === index + 1);
      expect(answer.fields[0].violation).to.deep.equal(violation);
      expect((await ask('topics'))[0].limit).to.equal(violation?.state);
    }
  });

  it('calls a topic stale when its expected rate lapses, and still reads it after its publisher has gone', async () => {
    const { publisher, ask } = await startScene();
    await publisher.publish(topic('door', text()), 'open');
    await publisher.publish(leftEngine, reading(20));
    await publisher.close();

    const answer = await ask('topic', { name: 'engines/left' }, ({ stale }) => stale);
    expect(answer.ageMs).to.be.at.least(2000);
    expect(textsOf(answer)).to.include({ temperature: '20' });
    expect(await ask('topic', { name: 'door' })).not.to.have.property('stale');
  });

  it('shows a message whose fields are all zero, though its payload is empty', async () => {
    const { publisher, ask } = await startScene();
    await publisher.publish(leftEngine, reading(20));
    await publisher.publish(leftEngine, { temperature: 0, mode: 'off', turns: 0n });
    const answer = await ask('topic', { name: 'engines/left' }, ({ count }) => count === 2);
    expect(answer.bytes).to.equal(0);
    expect(textsOf(answer)).to.deep.equal({ temperature: '0', mode: 'off', turns: '0' });
  });

  it('shows a payload with no schema as JSON, text or hex', async () => {
    const { publisher, ask } = await startScene();
    const send = (name, payload) => publisher.publish(topic(name, bytes()), Buffer.from(payload));
    await send('a', '{"__proto__":{"x.y":[1.5,true]},"id":9007199254740993,"none":null}');
    await send('b', 'Höhe 300 ft');
    await send('c', [0, 0xff, 0x10]);

    const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((name) => ask('topic', { name })));
    expect(a.fields.filter(({ text }) => text).map(({ name, text }) => `${name} ${text}`)).to.deep.equal([
      '0 1.5',
      '1 true',
      'id 9.00719925474099e+15',
      'none null',
    ]);
    expect(a.payload).to.include('9007199254740993');
    expect(b).to.include({ format: 'text', payload: 'Höhe 300 ft' });
    expect(c).to.include({ format: 'bytes', payload: '00 ff 10' });
  });

  it('says so when a payload does not fit its schema, and shows no values by it', async () => {
    const { url, publisher, ask } = await startScene();
    await publisher.publish(leftEngine, reading(20));
    await (await openBus(url, 'stranger', { discovery: false })).publish(rawLeftEngine, Uint8Array.of(9, 1));

    const answer = await ask('topic', { name: 'engines/left' }, ({ count }) => count === 2);
    expect(answer.problem).to.match(/does not fit its schema/);
    expect(answer).to.deep.include({ fields: [], payload: '09 01' });
  });

  it('reads by the definitions that it is given where discovery is off', async () => {
    const { url, ask } = await startScene({ topics: [engine] });
    await (await openBus(url, 'quiet', { discovery: false })).publish(leftEngine, reading(20));
    expect(textsOf(await ask('topic', { name: 'engines/left' }))).to.include({
      temperature: '20',
      mode: 'run',
    });
  });

  it('shows a 32-bit float as it was written, and an enum by its name', async () => {
    const { publisher, ask } = await startScene();
    const fields = [
      { name: 'mach', number: 1, type: 'float' },
      { name: 'gear', number: 2, type: 'Gear', rule: 'repeated' },
    ];
    const schema = {
      encoding: 'protobuf',
      type: 'A',
      messages: { A: fields },
      enums: { Gear: { UP: 0, DOWN: 1 } },
    };
    await publisher.publish(topic('air', protobuf(schema)), { mach: 0.82, gear: [1, 0] });
    expect(textsOf(await ask('topic', { name: 'air' }))).to.include({
      mach: '0.82',
      'gear.0': 'DOWN',
      'gear.1': 'UP',
    });
  });

  it('cuts huge and deep payloads short, and says so', async () => {
    const { publisher, ask } = await startScene();
    await publisher.publish(topic('wide', json()), Array(50_000).fill(0));
    await publisher.publish(topic('nested', bytes()), Buffer.from('['.repeat(50_000) + ']'.repeat(50_000)));
    await publisher.publish(topic('huge', bytes()), new Uint8Array(2 ** 20 + 1));

    const [wide, nested, huge] = await Promise.all(
      ['wide', 'nested', 'huge'].map((name) => ask('topic', { name })),
    );
    expect(wide.fields).to.have.length(2000);
    expect(wide.problem).to.match(/first 2000/);
    expect(nested.fields.at(-1).text).to.equal('[…]');
    expect(huge).to.include({ bytes: 2 ** 20 + 1 });
    expect(huge.problem).to.match(/too large/);
  });

  it('tracks only its pattern, up to maxTopics, and counts the messages that it leaves out', async () => {
    const { publisher, ask } = await startScene({ pattern: 'cells/+', maxTopics: 3 });
    await publisher.publish(topic('other', json()), 0);
    for (const id of 'abcdea') await publisher.publish(topic(`cells/${id}`, json()), 1);

    await ask('topic', { name: 'cells/a' }, ({ count }) => count === 2);
    expect(await ask('status')).to.include({ topics: 3, untracked: 2, pattern: 'cells/+' });
    expect((await ask('topics')).map(({ name }) => name)).to.deep.equal(['cells/a', 'cells/b', 'cells/c']);
  });

  it('stops listening when it is closed, and leaves the bus open', async () => {
    const { bus, monitor } = await startScene();
    await monitor.close();
    const door = topic('door', text());
    let hear;
    const heard = new Promise((resolve) => (hear = resolve));
    await bus.listen(door, hear);
    await bus.publish(door, 'open');

    expect(await heard).to.equal('open');
    expect(bus.stats().topics['{...rest}']?.received ?? 0).to.equal(0);
  });
});
