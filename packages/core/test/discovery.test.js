import { bytes, json, protobuf, service, text, topic } from '@longeron/core';
import { discover } from '@longeron/core/internal';
import { expect } from 'chai';
import { closingBuses, record, until, valuesOf } from './buses.js';

const announcements = topic('_longeron/announce', text());
const questions = topic('_longeron/discover', text());
const numberNamed = (name, more) => ({
  encoding: 'protobuf',
  type: 'M',
  messages: { M: [{ name, number: 1, type: 'uint32', ...more }] },
});

describe('discovery', () => {
  const open = closingBuses();
  const entriesOf = (directory, name) => directory.buses().find((bus) => bus.name === name)?.entries;

  it('says nothing at all when it is off, and keeps its own messages out of the counts when on', async () => {
    const tool = await open({ discovery: false });
    const heard = await record(tool, announcements);
    const buses = [await open({ name: 'off', discovery: false }), await open({ name: 'on' })];
    for (const bus of buses) await bus.publish(topic('a', json()), 1);
    await tool.publish(questions, '{"version":1,"list":"*"}');
    await until(() => heard.some(({ value }) => value.includes('"parts"')));
    expect(buses[1].stats()).to.include({ published: 1, received: 0 });
    await Promise.all(buses.map((bus) => bus.close()));
    await until(() => heard.some(({ value }) => value.includes('"closed"')));
    expect(new Set(valuesOf(heard).map((each) => JSON.parse(each).name))).to.deep.equal(new Set(['on']));
  });

  it('lists a large bus whole, leaves out only a schema that is too large, and forgets a bus that closes', async () => {
    const bus = await open({ name: 'large' });
    const wordy = (length) => protobuf(numberNamed('n', { description: 'x'.repeat(length) }));
    for (let n = 0; n < 300; n++) await bus.listen(topic(`t/${n}`, wordy(2000)), () => {});
    await bus.publish(topic('huge', wordy(600_000)), {});
    await bus.serve(service('echo', text(), bytes()), () => Buffer.alloc(0));
    (await bus.listen(topic('ended', text()), () => {})).unsubscribe();

    const directory = await discover(await open());
    await until(() => entriesOf(directory, 'large')?.length === 302);
    const entries = entriesOf(directory, 'large');
    expect(entries.filter(({ schema }) => !schema).map(({ pattern }) => pattern)).to.deep.equal(['huge']);
    expect(entries.at(-1)).to.deep.include({ role: 'serves', replySchema: { encoding: 'bytes' } });

    await bus.close();
    await until(() => directory.buses().length === 0);
    expect(directory.codecFor('t/7').decode(Uint8Array.of(8, 1))).to.deep.equal({ n: 1 });
  });

  it('has each new type before its first message, for a watcher that is busy with others', async () => {
    const [watcher, publisher] = [await open(), await open()];
    const directory = await discover(watcher);
    const decoded = [];
    await watcher.listen(topic('{...all}', bytes()), (payload, { topic: name }) => {
      decoded.push(directory.codecFor(name).decode(payload));
    });
    const send = (name, field) =>
      publisher.publish(topic(name, protobuf(numberNamed(field))), { [field]: 1 });
    await Promise.all([send('a', 'first'), send('b', 'second'), send('a', 'redefined')]);
    await until(() => decoded.length + watcher.errors.length === 3);
    expect(decoded).to.deep.equal([{ first: 1 }, { second: 1 }, { redefined: 1 }]);
  });

  it('keeps what is sound of a malformed announcement, and is harmed by none', async () => {
    const [watcher, stranger] = [await open(), await open({ discovery: false })];
    const directory = await discover(watcher);
    const entry = (pattern, more) => ({ role: 'publishes', pattern, filter: pattern, ...more });
    const announce = (name, entries, more) =>
      JSON.stringify({ version: 1, id: name, name, revision: 1, entries, ...more });
    const deep = JSON.parse(`${'{"a":'.repeat(2000)}1${'}'.repeat(2000)}`);

    for (const payload of ['', '{', 'null', '[]', '{"version":1}', '{"version":1,"id":{},"list":{}}']) {
      for (const each of [announcements, questions]) await stranger.publish(each, payload);
    }
    for (const payload of [
      announce('newer', [], { version: 2 }),
      announce('oversized', [entry('big', { padding: 'x'.repeat(512 * 1024) })]),
      announce('mixed', [
        null,
        7,
        entry('a//b'),
        entry('role', { role: 'owns' }),
        entry('deep', { schema: { encoding: 'json', jsonSchema: deep } }),
        entry('encoding', { schema: { encoding: 'pickle' }, options: 3 }),
        entry('number', { schema: numberNamed('n', { number: 'throw 1' }) }),
        entry('json', { schema: { encoding: 'json', jsonSchema: 'text' } }),
        entry('sound', { schema: numberNamed('"];throw 1;//') }),
      ]),
    ]) {
      await stranger.publish(announcements, payload);
    }

    await until(() => entriesOf(directory, 'mixed'));
    expect(directory.buses().map(({ name }) => name)).to.deep.equal(['mixed']);
    expect(entriesOf(directory, 'mixed').map(({ pattern, schema }) => [pattern, schema])).to.deep.equal([
      ['encoding', undefined],
      ['number', undefined],
      ['json', { encoding: 'json', jsonSchema: undefined }],
      ['sound', numberNamed('"];throw 1;//')],
    ]);
    expect(directory.codecFor('sound').decode(Uint8Array.of(8, 1))).to.deep.equal({ '"];throw 1;//': 1 });
    expect(watcher.errors).to.deep.equal([]);
  });
});
